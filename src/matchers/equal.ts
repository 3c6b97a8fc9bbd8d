import { Comparison } from '../equality/comparison.js';
import { diffAround, locateDifference } from '../equality/diff.js';
import { brief, type Expected, refusePromise } from '../equality/expected.js';
import { RangeError, TypeError } from '../platform/builtins.js';
import { badArgument, checkOptions } from '../platform/index.js';
import { type Judgement, judgement } from './judgement.js';
import { define, isMatcher, judgeOf, type Matcher } from './matcher.js';
import { checkExpected } from './refusals.js';

/** The judgement on whether `actual` equals `expected`, or matches it if it is a matcher. */
export function judgeEqual(actual: unknown, expected: unknown, tolerance = 0): Judgement {
  if (isMatcher(expected)) return judgeOf('expected', expected)(actual);
  const difference = new Comparison(tolerance).firstDifference(actual, expected);
  const found = judgement(!difference, actual, ['did not equal', 'equalled'], () => {
    const margin = tolerance > 0 ? ` ± ${tolerance}` : '';
    return `${brief(expected)}${margin}${difference ? locateDifference(difference) : ''}`;
  });
  return { ...found, diff: difference && (() => diffAround(difference)) };
}

/**
 * Matches a value that is deeply equal to `expected`, in which a matcher may stand for any part. With a `tolerance`,
 * each number may be off by that much.
 *
 * @example
 * should(user, equal({ id: be.a(String), name: 'Ada' }));
 * should(0.1 + 0.2, equal(0.3, { tolerance: 1e-9 }));
 */
export function equal<T = unknown>(
  expected: NoInfer<Expected<T>>,
  options?: { readonly tolerance?: number | undefined },
): Matcher<T>;
export function equal(...args: [unknown, { readonly tolerance?: unknown }?]): Matcher<unknown> {
  const [expected, options = {}] = args;
  checkExpected('equal', args.slice(0, 1));
  refusePromise('expected', expected);
  checkOptions('options', options, ['tolerance']);
  const tolerance = options.tolerance === undefined ? 0 : checkedTolerance(options.tolerance);
  return define('equal', args, (actual) => judgeEqual(actual, expected, tolerance));
}

function checkedTolerance(tolerance: unknown): number {
  if (typeof tolerance === 'number' && tolerance > 0 && tolerance < Infinity) return tolerance;
  const ErrorClass = typeof tolerance === 'number' ? RangeError : TypeError;
  throw badArgument('options.tolerance', 'a finite number above 0', tolerance, ErrorClass);
}
