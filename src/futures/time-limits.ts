import { AbortController, Math } from '../platform/builtins.js';
import { checkOptions, checkWork, errorAt, isThenable, quoteCaller, tracedFrames } from '../platform/index.js';
import { type Duration, formatDuration, toMilliseconds } from '../time/duration.js';
import { hangNote } from '../time/engine.js';
import { currentClock } from '../time/schedule.js';
import { attempt, race } from './deadline.js';
import { type Call, mustBeAwaited } from './must-be-awaited.js';

/** A promise, or a function that starts the work and is told by `signal` when its time is up. */
export type Work<T> = PromiseLike<T> | ((signal: AbortSignal) => T | PromiseLike<T>);

/**
 * The value of `work`, or if its time runs out first, what `onExpiry` makes of the error that aborted it. Only where that
 * is a failure is it worth a report of what the test waits for.
 */
async function limited<T, F>(
  { subject, trace }: Call,
  limit: number,
  work: Work<T>,
  onExpiry: (timeout: Error) => F,
  explainsHang = false,
): Promise<T | F> {
  const clock = currentClock();
  const controller = new AbortController();
  const start = clock.now();
  const running = isThenable(work) ? work : attempt(() => work(controller.signal));
  const timeLeft = limit - (clock.now() - start);
  const result = await race(running, Math.max(0, timeLeft));
  if (result.state === 'rejected') throw result.reason;
  // No timer can fire while synchronous work blocks, so that kind of overrun is found by looking at the clock.
  if (result.state === 'fulfilled' && (timeLeft >= 0 || limit === 0)) return result.value;
  const caller = quoteCaller(trace);
  const message = `The work did not finish within the ${formatDuration(limit)} that ${subject} allows.`;

  const note = result.state === 'expired' && explainsHang ? hangNote(tracedFrames(trace)[0]) : '';
  const timeout = errorAt(trace, 'TimeoutError', (caller ? `${message}\nWaiting at ${caller}` : message) + note);
  controller.abort(timeout);
  return onExpiry(timeout);
}

/**
 * The value of `work` if it comes within `duration`, else `undefined`. A rejection in that time passes through.
 *
 * @example
 * const rows = await runWithTimeout('2s', (signal) => database.query(sql, { signal }), { fallback: [] });
 */
export function runWithTimeout<T>(duration: Duration, work: Work<T>): Promise<T | undefined>;
/** The value of `work` if it comes within `duration`, else `fallback`. A rejection in that time passes through. */
export function runWithTimeout<T, F = undefined>(
  duration: Duration,
  work: Work<T>,
  options: { readonly fallback: F },
): Promise<T | F>;
/** The value of `work` if it comes within `duration`, else `fallback` if there is one, else `undefined`. */
export function runWithTimeout<T, F = undefined>(
  duration: Duration,
  work: Work<T>,
  options?: { readonly fallback?: F },
): Promise<T | F | undefined>;
export function runWithTimeout<T, F>(
  duration: Duration,
  work: Work<T>,
  options: { readonly fallback?: F } = {},
): Promise<T | F | undefined> {
  const limit = toMilliseconds('duration', duration);
  checkWork('work', work);
  checkOptions('options', options, ['fallback']);
  return mustBeAwaited('runWithTimeout()', runWithTimeout, (call) =>
    limited(call, limit, work, () => options.fallback),
  );
}

/** The value of `work`. Fails with a `TimeoutError` as soon as `duration` has passed without one. */
export function failAfter<T>(duration: Duration, work: Work<T>): Promise<T> {
  const limit = toMilliseconds('duration', duration);
  checkWork('work', work);
  return mustBeAwaited('failAfter()', failAfter, (call) =>
    limited(
      call,
      limit,
      work,
      (timeout) => {
        throw timeout;
      },
      true,
    ),
  );
}

/** The value of `work`. Cancels the test as soon as `duration` has passed without one: a guarded test is skipped. */
export function cancelAfter<T>(duration: Duration, work: Work<T>): Promise<T> {
  const limit = toMilliseconds('duration', duration);
  checkWork('work', work);
  return mustBeAwaited('cancelAfter()', cancelAfter, (call) =>
    limited(call, limit, work, ({ message }) => {
      throw errorAt(call.trace, 'TestCanceledError', message);
    }),
  );
}
