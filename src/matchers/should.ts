import { mismatch } from '../futures/mismatch.js';
import { TypeError } from '../platform/builtins.js';
import { badArgument, type Callable, captureTrace, isError } from '../platform/index.js';
import type { Assertion } from '../scope/assertion.js';
import { assertionFailed, assertionRan, succeed } from '../scope/index.js';
import type { Judgement } from './judgement.js';
import { judgeOf, type Matcher } from './matcher.js';

/** Not to be called in tail position, where Bun drops the frame of `api`, and with it the way to the user's line. */
function assertMatch(api: Callable, [actual, matcher, ...others]: readonly unknown[]): void {
  assertionRan(api);
  let found: Judgement;
  try {
    if (others.length > 0) {
      throw badArgument('What follows the matcher', 'nothing', others[0], TypeError, 'Join matchers with .and().');
    }
    found = judgeOf('matcher', matcher)(actual);
  } catch (error) {
    // An assertion that could not be made must no more be swallowed than one that failed.
    throw isError(error) ? assertionFailed(error) : error;
  }
  if (!found.matches) throw mismatch(captureTrace(api), found.failure(), found.diff?.());
}

/**
 * Asserts that `actual` matches.
 *
 * @example
 * should(user.name, equal('Ada'));
 * should(retries, be.above(0).and(be.atMost(3)));
 */
export function should<T>(actual: T, matcher: Matcher<T>): Assertion;
export function should(...args: unknown[]): Assertion {
  assertMatch(should, args);
  return succeed;
}

/** `should`, for those who prefer the word. */
export function must<T>(actual: T, matcher: Matcher<T>): Assertion;
export function must(...args: unknown[]): Assertion {
  assertMatch(must, args);
  return succeed;
}
