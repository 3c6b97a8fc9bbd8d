import { mustBeAwaited } from '../futures/must-be-awaited.js';
import { expectedRejection } from '../futures/values.js';
import { Promise, TypeError } from '../platform/builtins.js';
import {
  badArgument,
  captureTrace,
  checkFunction,
  checkOptions,
  checkString,
  errorAt,
  isThenable,
  show,
} from '../platform/index.js';
import { assertionFailed, assertionRan } from '../scope/index.js';

/** Fails the test. */
export function fail(message = 'fail() was called.', options: { readonly cause?: unknown } = {}): never {
  checkString('message', message);
  checkOptions('options', options, ['cause']);
  assertionRan(fail);
  throw assertionFailed(errorAt(captureTrace(fail), 'TestFailedError', message, options));
}

/** Ends the test as canceled, which runners report as skipped: it cannot run here. */
export function cancel(reason = 'The test was canceled.'): never {
  checkString('reason', reason);
  throw errorAt(captureTrace(cancel), 'TestCanceledError', reason);
}

/**
 * Cancels the test unless `condition` holds.
 *
 * @example
 * assume(process.env.DATABASE_URL, 'needs a database');
 */
export function assume(condition: unknown, reason = 'An assumption did not hold.'): asserts condition {
  if (isThenable(condition)) throw badArgument('condition', 'a value', condition, TypeError, 'Await it first.');
  checkString('reason', reason);
  if (!condition) throw errorAt(captureTrace(assume), 'TestCanceledError', reason);
}

/** Ends the test as pending, which runners report as skipped: it is not written yet. It also serves as a whole body. */
export function pending(): never;
/** Ends the test as pending, and says why. */
export function pending(reason: string): never;
export function pending(reason?: unknown): never {
  // As a body, it is given the values of the fixtures.
  throw errorAt(
    captureTrace(pending),
    'TestPendingError',
    typeof reason === 'string' ? reason : 'The test is pending.',
  );
}

/** Ends the test as pending while `block` rejects, and fails it once `block` passes, so that the marker is removed. */
export function pendingUntilFixed(block: () => PromiseLike<unknown>): Promise<never>;
/** Ends the test as pending while `block` throws, and fails it once `block` passes, so that the marker is removed. */
export function pendingUntilFixed(block: () => unknown): never;
export function pendingUntilFixed(block: () => unknown): Promise<never> {
  checkFunction('block', block);
  const trace = captureTrace(pendingUntilFixed);
  const stillBroken = (thrown: unknown): never => {
    const [firstLine] = show(expectedRejection(thrown)).split('\n');
    throw errorAt(trace, 'TestPendingError', `Pending until fixed: ${firstLine}`);
  };
  const fixed = (): never => {
    const message =
      'The block in pendingUntilFixed() has passed.\nFix: remove pendingUntilFixed(), and keep its block.';
    throw errorAt(trace, 'TestFailedError', message);
  };
  let result: unknown;
  try {
    result = block();
  } catch (thrown) {
    return stillBroken(thrown);
  }
  if (!isThenable(result)) return fixed();
  return mustBeAwaited('pendingUntilFixed()', pendingUntilFixed, () =>
    Promise.resolve(result).then(fixed, stillBroken),
  );
}
