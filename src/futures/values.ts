import { checkFunction, checkPromise, endsTestEarly, errorAt, show } from '../platform/index.js';
import { assertionFailed, failureDelivered } from '../scope/index.js';
import type { Patience } from '../scope/settings.js';
import { type Duration, toMilliseconds } from '../time/duration.js';
import { type CallPatience, resolvePatience } from '../time/patience.js';
import { outOfPatience, race, type Settled, settled } from './deadline.js';
import { type Call, mustBeAwaited } from './must-be-awaited.js';

/** How `promise` ended. Throws if it takes longer than `patience` allows. */
export async function settledWithin<T>(call: Call, promise: PromiseLike<T>, patience: Patience): Promise<Settled<T>> {
  const result = await race(promise, patience.timeout);
  if (result.state === 'expired') throw outOfPatience(call, patience, 'the promise is still pending.');
  return result;
}

async function valueWithin<T>(call: Call, promise: PromiseLike<T>, patience: Patience): Promise<T> {
  const result = await settledWithin(call, promise, patience);
  if (result.state === 'rejected') throw result.reason;
  return result.value;
}

/**
 * The value of `promise`. Rethrows its rejection untouched, and times out, naming your line, if it stays pending.
 *
 * @example
 * expect(await futureValue(users.find('1'))).toEqual({ name: 'Ada' });
 */
export function futureValue<T>(promise: PromiseLike<T>, patience?: CallPatience): Promise<T> {
  checkPromise('promise', promise);
  const resolved = resolvePatience(patience);
  return mustBeAwaited('futureValue()', futureValue, (call) => valueWithin(call, promise, resolved));
}

/**
 * Waits for `promise` as `futureValue` does, and gives what `check` returns for its value.
 *
 * @example
 * await whenReady(users.find('1'), (user) => expect(user.name).toBe('Ada'));
 */
export function whenReady<T, R>(
  promise: PromiseLike<T>,
  check: (value: T) => R,
  patience?: CallPatience,
): Promise<Awaited<R>> {
  checkPromise('promise', promise);
  checkFunction('check', check);
  const resolved = resolvePatience(patience);
  return mustBeAwaited('whenReady()', whenReady, async (call): Promise<Awaited<R>> => {
    return await check(await valueWithin(call, promise, resolved));
  });
}

/**
 * The reason for which `promise` rejects. Fails, showing the value, if it fulfils. It sets no time limit of its own:
 * wrap it in `futureValue` for one.
 *
 * @example
 * expect(await futureValue(failed(users.find('?')))).toBeInstanceOf(UserNotFound);
 */
export function failed(promise: PromiseLike<unknown>): Promise<unknown> {
  checkPromise('promise', promise);
  return mustBeAwaited('failed()', failed, async ({ trace }) => {
    const result = await settled(promise);
    if (result.state === 'rejected') return expectedRejection(result.reason);
    const value = show(result.value);
    throw assertionFailed(errorAt(trace, 'TestFailedError', `Expected a rejection, but the promise gave ${value}.`));
  });
}

/** Accepts a rejection that the test asked for. A cancellation is never that, and goes on to end the test. */
export function expectedRejection(reason: unknown): unknown {
  if (endsTestEarly(reason)) throw reason;
  failureDelivered(reason);
  return reason;
}

/** Whether `promise` fulfils within `duration`. Rethrows a rejection that comes in that time. */
export function isReadyWithin(promise: PromiseLike<unknown>, duration: Duration): Promise<boolean> {
  checkPromise('promise', promise);
  const limit = toMilliseconds('duration', duration);
  return mustBeAwaited('isReadyWithin()', isReadyWithin, async () => {
    const result = await race(promise, limit);
    if (result.state === 'rejected') throw result.reason;
    return result.state === 'fulfilled';
  });
}
