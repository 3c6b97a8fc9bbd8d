import { brief, type Expected, isAtom, isStandIn, refusePromise } from '../equality/expected.js';
import { Object, Reflect } from '../platform/builtins.js';
import {
  badArgument,
  checkCount,
  checkFunction,
  checkString,
  isIterable,
  isThenable,
  peek,
  types,
} from '../platform/index.js';
import { judgeEqual } from './equal.js';
import type { Judgement } from './judgement.js';
import { define, isMatcher, judgeOf, type Matcher } from './matcher.js';
import { checkExpected, wrongKind } from './refusals.js';
import { include } from './text.js';

type Properties<T> = object extends T ? object : { readonly [Key in keyof T]?: Expected<T[Key]> };

/** The matchers that start with `have`. */
export interface Have {
  /** Matches what all the given matchers match, which are typically made by `propertyMatcher`. */
  <T>(first: Matcher<T>, ...others: Matcher<T>[]): Matcher<T>;
  /** Matches a string, an array or anything else whose `length` is, or matches, `expected`. */
  length(expected: number | Matcher<number>): Matcher<{ readonly length: number }>;
  /** Matches a set, a map or anything else whose `size`, or else whose `length`, is or matches `expected`. */
  size(expected: number | Matcher<number>): Matcher<{ readonly size: number } | { readonly length: number }>;
  /** Matches an error whose message is the string, contains a match of the pattern, or matches the matcher. */
  message(expected: string | RegExp | Matcher<string>): Matcher<{ readonly message: string }>;
  /** Matches an object that has at least these properties, each equal to its value or matching its matcher. */
  properties<T extends object = object>(expected: NoInfer<Properties<T>>): Matcher<T>;
}

/** The judgement on `actual`, whose `name` is `value`. */
function judgeProperty(actual: unknown, name: string, value: unknown, expected: unknown): Judgement {
  if (!isMatcher(expected) && !isThenable(expected)) refusePromise(`actual.${name}`, value);
  const found = judgeEqual(value, expected);
  const had = (): string => `${brief(actual)} had ${name} ${brief(value)}`;
  const because = (reason: () => string) => () => `in the ${name} of ${brief(actual)}, ${reason()}`;
  if (isMatcher(expected)) return { ...found, failure: because(found.failure), negated: because(found.negated) };
  if (!isAtom(value) && !isAtom(expected)) return { ...found, failure: because(found.failure), negated: had };
  const diff = typeof value === 'string' ? found.diff : undefined;
  return { matches: found.matches, failure: () => `${had()} instead of ${brief(expected)}`, negated: had, diff };
}

/** The first judgement that fails, or else that all hold. */
function all(judgements: readonly Judgement[], negated: () => string): Judgement {
  return judgements.find(({ matches }) => !matches) ?? { matches: true, failure: negated, negated };
}

function every(...matchers: unknown[]): Matcher<unknown> {
  checkExpected('have', matchers, 1, Infinity);
  const judges = matchers.map((each, index) => judgeOf(`matchers[${index}]`, each));
  return define('have', matchers, (actual) => {
    const judgements = judges.map((judge) => judge(actual));
    return all(judgements, () => judgements.map(({ negated }) => negated()).join(', and '));
  });
}

function amount(name: string, keys: readonly string[]): (expected: unknown) => Matcher<unknown> {
  return (expected) => {
    if (!isStandIn(expected)) checkCount('expected', expected);
    return define(`have.${name}`, [expected], (actual) => {
      const value = keys.map((key) => peek(actual, key)).find((each) => typeof each === 'number');
      if (value !== undefined) return judgeProperty(actual, name, value, expected);
      const advice = typeof peek(actual, 'size') === 'number' ? 'Use have.size().' : '';
      throw wrongKind(`have.${name}`, `something with a ${name}`, actual, advice);
    });
  };
}

function message(expected: unknown): Matcher<unknown> {
  const wanted = types.isRegExp(expected) ? include(expected) : expected;
  if (typeof wanted !== 'string' && !isStandIn(wanted)) {
    throw badArgument('expected', 'a string, a regular expression or a matcher', expected);
  }
  return define('have.message', [expected], (actual) => {
    const value = peek(actual, 'message');
    if (typeof value !== 'string') throw wrongKind('have.message', 'an error or something with a message', actual);
    return judgeProperty(actual, 'message', value, wanted);
  });
}

function properties(expected: object): Matcher<unknown> {
  refusePromise('expected', expected);
  const keys = isAtom(expected) || isIterable(expected) ? [] : Reflect.ownKeys(expected);
  if (keys.length === 0) throw badArgument('expected', 'an object with at least one property', expected);
  checkExpected('have.properties', Object.values(expected), 0, Infinity);
  return define('have.properties', [expected], (actual) => {
    if (Object(actual) !== actual) throw wrongKind('have.properties', 'an object', actual);
    const judgements = keys.map((key) =>
      judgeProperty(actual, String(key), Reflect.get(actual as object, key), Reflect.get(expected, key)),
    );
    return all(judgements, () => `${brief(actual)} had the properties ${brief(expected)}`);
  });
}

/**
 * Matchers of a value's properties.
 *
 * @example
 * should(inbox, have.length(2));
 * should(user, have.properties({ name: 'Ada', age: be.above(17) }));
 */
export const have = Object.defineProperties(every, {
  // A function has a `length` of its own, which cannot be assigned.
  length: { value: amount('length', ['length']), enumerable: true },
  size: { value: amount('size', ['size', 'length']), enumerable: true },
  message: { value: message, enumerable: true },
  properties: { value: properties, enumerable: true },
}) as unknown as Have;

/**
 * Makes matchers of one property, which `read` may also compute.
 *
 * @example
 * const total = propertyMatcher('total', (order: Order) => sum(order.lines));
 * should(order, have(total(30)));
 */
export function propertyMatcher<T, Value>(
  name: string,
  read: (actual: T) => Value,
): (expected: Expected<Value>) => Matcher<T> {
  checkString('name', name);
  checkFunction('read', read);
  return (...args) => {
    checkExpected(name, args);
    refusePromise('expected', args[0]);
    return define(name, args, (actual) => judgeProperty(actual, name, read(actual as T), args[0]));
  };
}
