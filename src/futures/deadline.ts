import pTimeout from 'p-timeout';
import { Math, Promise } from '../platform/builtins.js';
import { errorAt, quoteCaller, type Trace, tracedFrames } from '../platform/index.js';
import type { Patience } from '../scope/settings.js';
import { clockInForce, hangNote } from '../time/engine.js';
import { formatTimeout } from '../time/patience.js';
import { currentClock } from '../time/schedule.js';

/** How a promise ended. A rejection is a state of its own, because its reason can be anything, `undefined` too. */
export type Settled<T> =
  { readonly state: 'fulfilled'; readonly value: T } | { readonly state: 'rejected'; readonly reason: unknown };

export type Raced<T> = Settled<T> | { readonly state: 'expired' };

/** Never rejects, so work that is abandoned later cannot become an unhandled rejection. */
export function settled<T>(work: T | PromiseLike<T>): Promise<Settled<T>> {
  return Promise.resolve(work).then(
    (value) => ({ state: 'fulfilled', value }),
    (reason: unknown) => ({ state: 'rejected', reason }),
  );
}

/** Calls `work`, and turns a throw into a rejection. */
export function attempt<T>(work: () => T | PromiseLike<T>): Promise<T> {
  return new Promise((resolve) => resolve(work()));
}

/** Waits for `work` for at most `limit` ms of the current clock. */
export function race<T>(work: T | PromiseLike<T>, limit: number): Promise<Raced<T>> {
  const clock = currentClock();
  // p-timeout sees only our own promise, so it cannot call the user's `cancel`, and our timer allows it 0 ms.
  return pTimeout<Raced<T>, Raced<T>>(settled(work), {
    milliseconds: Math.max(limit, 1),
    fallback: () => ({ state: 'expired' }),
    customTimers: {
      setTimeout: ((expire: () => void) => clock.schedule(expire, limit)) as unknown as typeof setTimeout,
      clearTimeout: ((cancel?: () => void) => cancel?.()) as unknown as typeof clearTimeout,
    },
  });
}

/**
 * The error for a wait that ran out of patience. `problem` ends the sentence "gave up after 1s: …".
 * Unless something `isPending`, there is no hang to explain.
 */
export function outOfPatience(
  call: { readonly subject: string; readonly trace: Trace },
  patience: Patience,
  problem: string,
  { isPending = true, ...options }: ErrorOptions & { readonly isPending?: boolean } = {},
): Error {
  const caller = quoteCaller(call.trace);
  const note = isPending ? hangNote(tracedFrames(call.trace)[0]) : '';
  const lines = [
    `${call.subject} gave up after ${formatTimeout(patience)}: ${problem}`,
    caller && `Waiting at ${caller}`,
    `${clockInForce() ? 'That is virtual time. ' : ''}If it only needs longer, pass a larger \`timeout\` or use withPatience().`,
  ];
  return errorAt(call.trace, 'TimeoutError', lines.filter(Boolean).join('\n') + note, options);
}
