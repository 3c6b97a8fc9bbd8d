import { Object, RangeError, WeakMap } from '../platform/builtins.js';
import { badArgument, combine, errorAt, isCancellation, isPending, peek, type Trace } from '../platform/index.js';
import { failureDelivered } from '../scope/index.js';

/** How a test ended. Runners report a canceled or a pending test as skipped. */
export type Outcome =
  | { readonly status: 'succeeded' }
  | { readonly status: 'failed'; readonly error: unknown }
  | { readonly status: 'canceled'; readonly reason: string }
  | { readonly status: 'pending'; readonly reason: string };

export const succeeded: Outcome = Object.freeze({ status: 'succeeded' });

/** The errors behind each failure that has several, so that adding one more does not nest the report. */
const errorsBehind = new WeakMap<Outcome, readonly unknown[]>();

/** The outcome of code that threw `thrown`. */
export function outcomeOf(thrown: unknown): Outcome {
  if (isCancellation(thrown)) return { status: 'canceled', reason: thrown.message };
  if (isPending(thrown)) return { status: 'pending', reason: thrown.message };
  return withErrors(succeeded, [thrown]);
}

/** `outcome`, failed by `errors` if there are any. Its own error leads. */
export function withErrors(outcome: Outcome, errors: readonly unknown[]): Outcome {
  const own = outcome.status === 'failed' ? [outcome.error] : [];
  const earlier = errorsBehind.get(outcome) ?? own;
  const added = errors.filter((error) => !earlier.includes(error) && !own.includes(error));
  if (added.length === 0) return outcome;
  // From here on it is for the fixtures to say what becomes of them.
  added.forEach(failureDelivered);
  const all = [...earlier, ...added];
  const failure: Outcome = { status: 'failed', error: combine(all) };
  errorsBehind.set(failure, all);
  return failure;
}

/** What a fixture's result makes of `outcome`. A result with no status is a clean-up's own, and changes nothing. */
export function changedBy(result: unknown, outcome: Outcome | undefined): Outcome | undefined {
  const status = peek(result, 'status');
  if (typeof status !== 'string') return outcome;
  if (['succeeded', 'failed', 'canceled', 'pending'].includes(status)) return result as Outcome;
  const expected = "an Outcome, whose status is 'succeeded', 'failed', 'canceled' or 'pending'";
  throw badArgument("A fixture's result", expected, result, RangeError);
}

/** Tells the runner of `outcome`, by returning or by throwing what its host understands. */
export function report(outcome: Outcome, trace: Trace): void {
  if (outcome.status === 'succeeded') return;
  if (outcome.status !== 'failed') {
    throw errorAt(trace, outcome.status === 'pending' ? 'TestPendingError' : 'TestCanceledError', outcome.reason);
  }
  // Some runners take a missing error for a pass.
  throw outcome.error || errorAt(trace, 'TestFailedError', `The test failed with ${String(outcome.error) || "''"}.`);
}
