import { settled } from '../futures/deadline.js';
import { expectedRejection } from '../futures/values.js';
import { TypeError } from '../platform/builtins.js';
import type { Class } from '../platform/classes.js';
import {
  badArgument,
  captureTrace,
  checkClass,
  checkFunction,
  errorAt,
  isInstance,
  isThenable,
  show,
  types,
} from '../platform/index.js';
import { assertionFailed, assertionRan } from '../scope/index.js';

/** The further argument that a call would need, so that the compiler's complaint names the fix. */
type RefuseAsync<Result> = 0 extends 1 & Result
  ? []
  : [Extract<Result, PromiseLike<unknown>>] extends [never]
    ? []
    : [forAnAsyncBlockUse_recoverToExceptionIf: never];

/**
 * Asserts that the synchronous `block` throws an instance of `ErrorClass`, and gives that error.
 *
 * @example
 * const error = intercept(RangeError, () => stack.pop());
 */
export function intercept<E, Result>(ErrorClass: Class<E>, block: () => Result, ...refusal: RefuseAsync<Result>): E;
export function intercept<E>(ErrorClass: Class<E>, block: () => unknown): E {
  checkClass('ErrorClass', ErrorClass);
  if (types.isAsyncFunction(block) || isThenable(block)) throw refuseAsync(block, block);
  checkFunction('block', block);
  assertionRan(intercept);
  const failure = (ending: string, options?: ErrorOptions): Error => {
    const message = `Expected the block to throw ${ErrorClass.name}, but it ${ending}`;
    return assertionFailed(errorAt(captureTrace(intercept), 'TestFailedError', message, options));
  };
  let result: unknown;
  try {
    result = block();
  } catch (thrown) {
    const error = expectedRejection(thrown);
    if (isInstance(error, ErrorClass)) return error;
    throw failure(`threw ${show(error)}`, { cause: error });
  }
  throw isThenable(result) ? refuseAsync(block, result) : failure(`returned ${show(result)}.`);
}

function refuseAsync(block: unknown, promise: unknown): Error {
  // Its rejection is the one that the test expected, and would only bury this error.
  void settled(promise);
  const advice = 'For a promise, await recoverToExceptionIf(ErrorClass, promise) or recoverToSucceededIf(…).';
  return badArgument('block', 'a synchronous function', block, TypeError, advice);
}
