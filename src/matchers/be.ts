import { brief, type Expected, isAtom, refusePromise } from '../equality/expected.js';
import { Object } from '../platform/builtins.js';
import type { Class } from '../platform/classes.js';
import { badArgument, checkClass, isInstance, isIterable, isThenable, peek } from '../platform/index.js';
import { elementsOf, entriesOf, isMapLike, shown } from './collections.js';
import { judgeEqual } from './equal.js';
import { judgement } from './judgement.js';
import { define, defineRaw, isMatcher, type Matcher } from './matcher.js';
import { bounded, type Comparable, type Ordered, sorted } from './order.js';
import { accessible, type Path } from './paths.js';
import { checkExpected, wrongKind } from './refusals.js';

type Flag<Name extends string> = { readonly [Key in Name]: boolean | (() => boolean) };

/** The matchers that start with `be`. */
export interface Be {
  /** Matches as the given matcher does, or as `equal` does for a value: `be(odd)`, `be(null)`. */
  <T = unknown>(expected: Matcher<T> | NoInfer<Expected<T>>): Matcher<T>;
  /** Matches an instance of `type`. `String`, `Number` and their kin match primitives too. */
  a(type: Class<unknown> | BigIntConstructor | SymbolConstructor): Matcher<unknown>;
  /** `be.a`, before a vowel. */
  an(type: Class<unknown> | BigIntConstructor | SymbolConstructor): Matcher<unknown>;
  /** Matches `expected` itself, as `Object.is` tells. */
  theSameInstanceAs<T = unknown>(expected: NoInfer<T>): Matcher<T>;
  /** Matches what is less than `limit`. */
  below<T extends Ordered>(limit: T): Matcher<Comparable<T>>;
  /** Matches what is greater than `limit`. */
  above<T extends Ordered>(limit: T): Matcher<Comparable<T>>;
  /** Matches what is less than or equal to `limit`. */
  atMost<T extends Ordered>(limit: T): Matcher<Comparable<T>>;
  /** Matches what is greater than or equal to `limit`. */
  atLeast<T extends Ordered>(limit: T): Matcher<Comparable<T>>;
  /** Matches a string, a collection or an object with nothing in it. */
  readonly empty: Matcher<string | object>;
  /** Matches anything but `undefined` and `null`. */
  readonly defined: Matcher<unknown>;
  /** Matches a collection in which no element is greater than the next. */
  readonly sorted: Matcher<Iterable<number | bigint> | Iterable<string> | Iterable<Date>>;
  /** Matches a map or an object that has `key`, or an array that has that index. */
  definedAt(key: unknown): Matcher<object>;
  /** Matches an object whose boolean property or method is true. `be.property('file')` also finds `isFile`. */
  property<Name extends string>(name: Name): Matcher<Flag<Name> | Flag<`is${Capitalize<Name>}`>>;
  /** Matches a path that this process may read, or a stream that is readable. */
  readonly readable: Matcher<Path | { readonly readable: boolean }>;
  /** Matches a path that this process may write, or a stream that is writable. */
  readonly writable: Matcher<Path | { readonly writable: boolean }>;
}

const WAS = ['was not', 'was'] as const;

function value(...args: unknown[]): Matcher<unknown> {
  checkExpected('be', args);
  const [expected] = args;
  if (isMatcher(expected)) return expected;
  refusePromise('expected', expected);
  return define('be', args, (actual) => {
    if (typeof expected === 'function' && typeof actual !== 'function' && actual !== undefined && actual !== null) {
      const advice = 'For a class, use be.a(). For a predicate, make a matcher with matcher().';
      throw wrongKind(`be(${brief(expected)})`, 'a function too', actual, advice);
    }
    return judgeEqual(actual, expected);
  });
}

function instanceOf(article: 'a' | 'an'): Be['a'] {
  return (type) => {
    if (peek(type, 'name') !== 'Function') checkClass('type', type);
    const isAboutPromises = isThenable(type.prototype);
    return (isAboutPromises ? defineRaw : define)(`be.${article}`, [type], (actual) => {
      // A boxed primitive is an Object, which the primitive is not.
      const mayBox = actual !== undefined && actual !== null && type.name !== 'Object';
      const matches = isInstance(mayBox ? Object(actual) : actual, type as Class<unknown>);
      return judgement(matches, actual, WAS, () => `${article} ${type.name}`);
    });
  };
}

function theSameInstanceAs(...args: unknown[]): Matcher<unknown> {
  checkExpected('be.theSameInstanceAs', args);
  const [expected] = args;
  return defineRaw('be.theSameInstanceAs', args, (actual) => {
    if (!isThenable(expected)) refusePromise('actual', actual);
    if (!isThenable(actual) && !isAtom(actual)) refusePromise('expected', expected);
    return judgement(Object.is(actual, expected), actual, WAS, () => `the same instance as ${brief(expected)}`);
  });
}

/** The answer of a boolean property or method, if `actual` has one under `name`. */
function flagOf(actual: unknown, name: string): boolean | undefined {
  const member = peek(actual, name);
  const answer: unknown = typeof member === 'function' ? member.call(actual) : member;
  refusePromise(`actual.${name}`, answer);
  return typeof answer === 'boolean' ? answer : undefined;
}

function isEmpty(actual: unknown): boolean {
  if (typeof actual === 'string') return actual === '';
  if (isAtom(actual)) throw wrongKind('be.empty', 'a string, a collection or an object', actual);
  if (isIterable(actual) || peek(actual, Symbol.asyncIterator)) return elementsOf('be.empty', actual).length === 0;
  // A class may keep its contents private, and tell of them in one of these ways.
  const inherited = (name: string): unknown => (Object.hasOwn(actual as object, name) ? undefined : peek(actual, name));
  const amount = inherited('size') ?? inherited('length') ?? inherited('byteLength');
  const answer = flagOf(actual, 'isEmpty') ?? (typeof amount === 'number' ? amount === 0 : undefined);
  return answer ?? entriesOf('be.empty', actual).length === 0;
}

function definedAt(...args: unknown[]): Matcher<unknown> {
  checkExpected('be.definedAt', args);
  const [key] = args;
  refusePromise('key', key);
  return define('be.definedAt', args, (actual) => {
    if (isAtom(actual) || (isIterable(actual) && !isMapLike(actual) && !('length' in actual))) {
      throw wrongKind('be.definedAt', 'a map, an array or an object', actual);
    }
    const isKeyed = isMapLike(actual) || Object.prototype.toString.call(actual) === '[object WeakMap]';
    const matches = isKeyed
      ? (actual as Map<unknown, unknown>).has(key)
      : Object.hasOwn(actual as object, key as string);
    return judgement(matches, actual, WAS, () => `defined at ${brief(key)}`);
  });
}

function property(name: string): Matcher<unknown> {
  if (typeof name !== 'string' || name === '') throw badArgument('name', 'the name of a property', name);
  const prefixed = `is${name.charAt(0).toUpperCase()}${name.slice(1)}`;
  return define('be.property', [name], (actual) => {
    const answer = flagOf(actual, prefixed) ?? flagOf(actual, name);
    if (answer === undefined) throw wrongKind('be.property', `an object with a boolean ${name} or ${prefixed}`, actual);
    return judgement(answer, actual, WAS, () => name.replace(/^is([A-Z])/, (_, first: string) => first.toLowerCase()));
  });
}

/**
 * Matchers of what a value is.
 *
 * @example
 * should(error, be.a(TypeError));
 * should(queue, not(be.empty));
 */
export const be: Be = Object.assign(value, {
  a: instanceOf('a'),
  an: instanceOf('an'),
  theSameInstanceAs,
  below: bounded('be.below', 'below', (actual, limit) => actual < limit),
  above: bounded('be.above', 'above', (actual, limit) => actual > limit),
  atMost: bounded('be.atMost', 'at most', (actual, limit) => actual <= limit),
  atLeast: bounded('be.atLeast', 'at least', (actual, limit) => actual >= limit),
  empty: define('be.empty', undefined, (actual) => judgement(isEmpty(actual), shown(actual), WAS, () => 'empty')),
  defined: define('be.defined', undefined, (actual) =>
    judgement(actual !== undefined && actual !== null, actual, WAS, () => 'defined'),
  ),
  sorted,
  definedAt,
  property,
  readable: accessible('readable'),
  writable: accessible('writable'),
});
