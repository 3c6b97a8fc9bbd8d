import * as rules from './containment.js';
import { brief, type Expected, isStandIn, refusePromise } from '../equality/expected.js';
import { Object, RangeError } from '../platform/builtins.js';
import { badArgument, isIterable, isThenable } from '../platform/index.js';
import { elementsOf, entriesOf, isMapLike, shown } from './collections.js';
import { type Judgement, judgement } from './judgement.js';
import { define, type Matcher } from './matcher.js';
import { checkExpected, wrongKind } from './refusals.js';

/** A spread array has a length that only the run can tell. */
type AtLeast<Least extends unknown[], Values extends unknown[]> = number extends Values['length']
  ? unknown
  : Values extends [...Least, ...unknown[]]
    ? unknown
    : never;

/** A form of `contain` that takes its values as arguments, none of them twice. */
type OfValues<Least extends unknown[] = [unknown, unknown]> = <T = unknown, Values extends unknown[] = unknown[]>(
  ...values: Values & NoInfer<Expected<T>[] & AtLeast<Least, Values>>
) => Matcher<Iterable<T>>;

type OfCollection = <T = unknown>(expected: Iterable<NoInfer<Expected<T>>>) => Matcher<Iterable<T>>;

type KeyOf<T> = T extends ReadonlyMap<infer Key, unknown> ? Expected<Key> : unknown;

type ValueOf<T> =
  T extends ReadonlyMap<unknown, infer Value>
    ? Expected<Value>
    : string extends keyof T
      ? Expected<T[keyof T]>
      : unknown;

/** The matchers that start with `contain`. They compare as `equal` does, and a map's elements are its entries. */
export interface Contain {
  /** Matches a collection in which `element` occurs. */
  <T = unknown>(element: NoInfer<Expected<T>>): Matcher<Iterable<T>>;
  /** Matches a map or an object that has `key`. */
  key<T extends object = object>(key: NoInfer<KeyOf<T>>): Matcher<T>;
  /** Matches a map or an object that has `value` under any key. */
  value<T extends object = object>(value: NoInfer<ValueOf<T>>): Matcher<T>;
  /** Exactly one of the values occurs, however often. */
  readonly oneOf: OfValues;
  /** One or more of the values occur. */
  readonly atLeastOneOf: OfValues;
  /** No two of the values both occur. */
  readonly atMostOneOf: OfValues;
  /** None of the values occurs. */
  readonly noneOf: OfValues;
  /** Each of the values occurs, among whatever else. */
  readonly allOf: OfValues;
  /** Each of the values occurs, however often, and nothing else does. */
  readonly only: OfValues<[unknown]>;
  /** The values occur in this order, with anything between them. */
  readonly inOrder: OfValues;
  /** The values occur in this order, each perhaps several times in a row, and nothing else does. */
  readonly inOrderOnly: OfValues;
  /** The elements are those of `expected`, each as often, in any order. */
  readonly theSameElementsAs: OfCollection;
  /** The elements are those of `expected`, in its order. */
  readonly theSameElementsInOrderAs: OfCollection;
}

type Factory = (...args: unknown[]) => Matcher<unknown>;

const CONTAINED = ['did not contain', 'contained'] as const;
const AVOIDED = ['contained', 'did not contain'] as const;

/** The judgement of `rule` on `elements`, which are those of `actual`. `words` end the sentence "it did not contain". */
function judge(
  rule: rules.Rule,
  actual: unknown,
  elements: readonly unknown[],
  expected: readonly unknown[],
  words: () => string,
): Judgement {
  const isAboutPromises = expected.some((value) => isThenable(value) || isStandIn(value));
  const at = isAboutPromises ? -1 : elements.findIndex(isThenable);
  if (at >= 0) refusePromise(`actual[${at}]`, elements[at]);
  if (elements.length > 0 && !elements.some(isThenable)) refusePromise('expected', expected.find(isThenable));

  const { matches, detail, diff } = rule(elements, expected);
  const verbs = rule === rules.noneOf ? AVOIDED : CONTAINED;
  return { ...judgement(matches, shown(actual), verbs, () => words() + ((!matches && detail?.()) || '')), diff };
}

function ofElements(
  name: string,
  args: readonly unknown[],
  rule: rules.Rule,
  expected: readonly unknown[],
  words: () => string,
): Matcher<unknown> {
  return define(name, args, (actual) => {
    // A string's elements are its characters, among which a longer string would never be found.
    if (typeof actual === 'string' && expected.some((value) => typeof value === 'string' && [...value].length !== 1)) {
      throw wrongKind(name, 'a collection', actual, 'To look for text in a string, use include().');
    }
    return judge(rule, actual, elementsOf(name, actual), expected, words);
  });
}

const occurs: rules.Rule = (actual, expected) => ({ matches: rules.allOf(actual, expected).matches });

function element(...args: unknown[]): Matcher<unknown> {
  checkExpected('contain', args);
  return ofElements('contain', args, occurs, args, () => brief(args[0]));
}

function ofEntries(side: 'key' | 'value'): Factory {
  const name = `contain.${side}`;
  return (...args) => {
    checkExpected(name, args);
    return define(name, args, (actual) => {
      const elements = entriesOf(name, actual).map(([key, value]) => (side === 'key' ? key : value));
      // An object's keys are strings, however they were written.
      const expected = side === 'key' && typeof args[0] === 'number' && !isMapLike(actual) ? [String(args[0])] : args;
      return judge(occurs, actual, elements, expected, () => `the ${side} ${brief(args[0])}`);
    });
  };
}

function ofValues(form: string, rule: rules.Rule, phrase: string, least = 2): Factory {
  const name = `contain.${form}`;
  return (...values: unknown[]) => {
    checkExpected(name, values, least, Infinity);
    const repeat = rules.firstRepeat(values);
    if (repeat >= 0) {
      const advice = `${brief(values[repeat])} is repeated. To count repeats, use contain.theSameElementsAs().`;
      throw badArgument(`The arguments of ${name}`, 'distinct', values, RangeError, advice);
    }
    return ofElements(name, values, rule, values, () => phrase.replace('…', () => rules.listed(values)));
  };
}

function ofCollection(form: string, rule: rules.Rule, phrase: string): Factory {
  const name = `contain.${form}`;
  return (...args: unknown[]) => {
    const [collection] = args;
    refusePromise('expected', collection);
    if (args.length !== 1 || !isIterable(collection)) throw badArgument('expected', 'one collection', collection);
    const expected = [...collection];
    checkExpected(name, expected, 0, Infinity);
    return ofElements(name, args, rule, expected, () => `${phrase} ${brief(expected)}`);
  };
}

/**
 * Matchers of what is in an array, a set, a map or any other iterable.
 *
 * @example
 * should(roles, contain('admin'));
 * should(events, contain.inOrder('open', 'close'));
 */
export const contain: Contain = Object.assign(element, {
  key: ofEntries('key'),
  value: ofEntries('value'),
  oneOf: ofValues('oneOf', rules.oneOf, 'exactly one of (…)'),
  atLeastOneOf: ofValues('atLeastOneOf', rules.atLeastOneOf, 'at least one of (…)'),
  atMostOneOf: ofValues('atMostOneOf', rules.atMostOneOf, 'at most one of (…)'),
  noneOf: ofValues('noneOf', rules.noneOf, 'one or more of (…)'),
  allOf: ofValues('allOf', rules.allOf, 'all of (…)'),
  only: ofValues('only', rules.only, 'only (…)', 1),
  inOrder: ofValues('inOrder', rules.inOrder, '(…) in order'),
  inOrderOnly: ofValues('inOrderOnly', rules.inOrderOnly, 'only (…) in order'),
  theSameElementsAs: ofCollection('theSameElementsAs', rules.theSameElementsAs, 'the same elements as'),
  theSameElementsInOrderAs: ofCollection(
    'theSameElementsInOrderAs',
    rules.theSameElementsInOrderAs,
    'the same elements, in order, as',
  ),
});
