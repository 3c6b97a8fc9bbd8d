import v8 from 'node:v8';
import { currentScope } from '../context.js';
import { shared } from '../shared.js';
import type { Origin } from './job.js';
import { createStamp } from './stamp.js';

const stamps = shared('promise-stamps', () => ({
  origin: createStamp<Origin>(),
  followed: createStamp<true>(),
  ofTest: createStamp<true>(),
}));

/** Where the chain that `promise` belongs to was started. */
export function promiseOrigin(promise: object): Origin | undefined {
  return stamps.origin.get(promise);
}

/** Whether any code has awaited `promise` or chained on it. */
export function isFollowed(promise: object): boolean {
  return stamps.followed.get(promise) === true;
}

/** Marks the promise through which a fixture waits for its test, since that wait is never why a test is stuck. */
export function markAsTest<T>(promise: Promise<T>): Promise<T> {
  stamps.ofTest.set(promise, true);
  return promise;
}

export function standsForTest(promise: object): boolean {
  return stamps.ofTest.get(promise) === true;
}

export function trackPromises(): void {
  v8.promiseHooks.onInit(function onPromise(promise: object, parent: object | undefined) {
    const scope = currentScope();
    if (scope) scope.work.hasBegun = true;
    if (parent) stamps.followed.set(parent, true);
    const origin = parent
      ? stamps.origin.get(parent)
      : scope?.bodyEnded === false && scope.work.tracePromise(onPromise);
    if (origin) stamps.origin.set(promise, origin);
  });
}
