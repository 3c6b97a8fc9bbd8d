import { Promise, Set } from '../platform/builtins.js';
import type { Class } from '../platform/classes.js';
import {
  checkClass,
  checkPromise,
  classNameOf,
  count,
  errorAt,
  isError,
  isInstance,
  peek,
  show,
  toList,
} from '../platform/index.js';
import type { Assertion } from '../scope/assertion.js';
import { assertionFailed, succeed } from '../scope/index.js';
import type { Patience } from '../scope/settings.js';
import { type CallPatience, resolvePatience } from '../time/patience.js';
import { outOfPatience, race, type Settled, settled } from './deadline.js';
import { type Call, mustBeAwaited } from './must-be-awaited.js';
import { expectedRejection, settledWithin } from './values.js';

/** The rejection in `result`, which has to be an `ErrorClass`. `which` is how the message calls the promise. */
function rejectionOf<E>({ trace }: Call, ErrorClass: Class<E>, result: Settled<unknown>, which: string): E {
  const expectation = `Expected ${which} to reject with ${ErrorClass.name}, but it`;
  if (result.state === 'fulfilled') {
    throw assertionFailed(errorAt(trace, 'TestFailedError', `${expectation} gave ${show(result.value)}.`));
  }
  const reason = expectedRejection(result.reason);
  if (isInstance(reason, ErrorClass)) return reason;
  const message = `${expectation} rejected with ${describeRejection(reason, ErrorClass)}`;
  throw assertionFailed(errorAt(trace, 'TestFailedError', message, { cause: reason }));
}

function describeRejection(reason: unknown, ErrorClass: Class<unknown>): string {
  if (!isError(reason)) return `${show(reason)}.`;
  const message = peek(reason, 'message');
  const text = `${classNameOf(reason)}${typeof message === 'string' && message ? `: ${message}` : '.'}`;
  if (classNameOf(reason) !== ErrorClass.name) return text;
  return `${text}\nThese are two classes with one name. Is their module loaded twice?`;
}

async function recover<E>(
  call: Call,
  ErrorClass: Class<E>,
  promise: PromiseLike<unknown>,
  patience: Patience,
): Promise<E> {
  return rejectionOf(call, ErrorClass, await settledWithin(call, promise, patience), 'the promise');
}

/**
 * Asserts that `promise` rejects with an instance of `ErrorClass`.
 *
 * @example
 * await recoverToSucceededIf(UserNotFound, users.find('?'));
 */
export function recoverToSucceededIf(
  ErrorClass: Class<unknown>,
  promise: PromiseLike<unknown>,
  patience?: CallPatience,
): Promise<Assertion> {
  checkClass('ErrorClass', ErrorClass);
  checkPromise('promise', promise);
  const resolved = resolvePatience(patience);
  return mustBeAwaited('recoverToSucceededIf()', recoverToSucceededIf, (call) =>
    recover(call, ErrorClass, promise, resolved).then(() => succeed),
  );
}

/**
 * Asserts that `promise` rejects with an instance of `ErrorClass`, and gives that error.
 *
 * @example
 * const error = await recoverToExceptionIf(UserNotFound, users.find('?'));
 * expect(error.id).toBe('?');
 */
export function recoverToExceptionIf<E>(
  ErrorClass: Class<E>,
  promise: PromiseLike<unknown>,
  patience?: CallPatience,
): Promise<E> {
  checkClass('ErrorClass', ErrorClass);
  checkPromise('promise', promise);
  const resolved = resolvePatience(patience);
  return mustBeAwaited('recoverToExceptionIf()', recoverToExceptionIf, (call) =>
    recover(call, ErrorClass, promise, resolved),
  );
}

/**
 * Asserts that every one of `promises` rejects with an instance of `ErrorClass`. The first that does not fails the
 * call at once, by its index. An empty list is refused, since it would check nothing.
 */
export function failingWith(
  ErrorClass: Class<unknown>,
  promises: Iterable<PromiseLike<unknown>>,
  patience?: CallPatience,
): Promise<Assertion> {
  checkClass('ErrorClass', ErrorClass);
  const list = toList('promises', promises, 'promise');
  list.forEach((promise, index) => checkPromise(`promises[${index}]`, promise));
  const resolved = resolvePatience(patience);
  return mustBeAwaited('failingWith()', failingWith, async (call) => {
    const pending = new Set(list.keys());
    const checks = list.map(async (promise, index) => {
      const result = await settled(promise);
      if (pending.delete(index)) rejectionOf(call, ErrorClass, result, `the promise at index ${index}`);
    });
    const result = await race(Promise.all(checks), resolved.timeout);
    const unsettled = [...pending];
    pending.clear();
    if (result.state === 'rejected') throw result.reason;
    if (result.state === 'fulfilled') return succeed;
    const indexes = `${unsettled.slice(0, 10).join(', ')}${unsettled.length > 10 ? ', …' : ''}`;
    const problem = `${unsettled.length} of ${count(list.length, 'promise')} still pending, at index ${indexes}.`;
    throw outOfPatience(call, resolved, problem);
  });
}
