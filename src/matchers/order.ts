import { brief, refusePromise } from '../equality/expected.js';
import { badArgument, types } from '../platform/index.js';
import { elementsOf, shown } from './collections.js';
import { judgement } from './judgement.js';
import { define, type Matcher } from './matcher.js';
import { wrongKind } from './refusals.js';

/** What has an order. */
export type Ordered = number | bigint | string | Date;

/** What can be compared with a `T`. */
export type Comparable<T> = T extends number | bigint ? number | bigint : T extends string ? string : Date;

const ORDERED = 'a number, a bigint, a string or a Date';

/** NaN and an invalid date have no kind: they are neither below nor above anything, so `not` would always pass. */
function kindOf(value: unknown): string | undefined {
  if (typeof value === 'string') return 'a string';
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isNaN(value))) return 'a number';
  return types.isDate(value) && !Number.isNaN(value.getTime()) ? 'a Date' : undefined;
}

/** Makes `be.below` and its kin. */
export function bounded(name: string, words: string, accepts: (actual: Ordered, limit: Ordered) => boolean) {
  return <T extends Ordered>(limit: T): Matcher<Comparable<T>> => {
    refusePromise('limit', limit);
    const kind = kindOf(limit);
    if (!kind) throw badArgument('limit', ORDERED, limit);
    return define(name, [limit], (actual) => {
      if (kindOf(actual) !== kind) throw wrongKind(name, kind, actual);
      return judgement(accepts(actual as Ordered, limit), actual, ['was not', 'was'], () => `${words} ${brief(limit)}`);
    });
  };
}

export const sorted = define('be.sorted', undefined, (actual) => {
  const elements = elementsOf('be.sorted', actual) as Ordered[];
  const kind = kindOf(elements[0]);
  elements.forEach((element, index) => {
    refusePromise(`actual[${index}]`, element);
    if (kind && kindOf(element) === kind) return;
    const advice = 'Use be.sorted.compose() to pick what they are sorted by.';
    throw wrongKind('be.sorted', 'all numbers, all strings or all Dates', shown(actual), advice);
  });
  const at = elements.findIndex((element, index) => index > 0 && (elements[index - 1] as Ordered) > element);
  return judgement(at < 0, shown(actual), ['was not sorted', 'was sorted'], () =>
    at < 0 ? '' : `(at [${at}]: ${brief(elements[at])} after ${brief(elements[at - 1])})`,
  );
});
