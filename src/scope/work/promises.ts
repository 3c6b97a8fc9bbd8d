import { promiseHooks } from 'node:v8';
import { currentScope } from '../context.js';
import { shared } from '../shared.js';
import { captureTrace, type Trace } from '../traces.js';
import { createStamp } from './stamp.js';

const stamps = shared('promise-stamps', () => ({ origin: createStamp<Trace>(), followed: createStamp<true>() }));

/** Where the chain that `promise` belongs to was started. */
export function promiseOrigin(promise: object): Trace | undefined {
  return stamps.origin.get(promise);
}

/** Whether any code has awaited `promise` or chained on it. */
export function isFollowed(promise: object): boolean {
  return stamps.followed.get(promise) === true;
}

export function trackPromises(): void {
  promiseHooks.onInit(function onPromise(promise: object, parent: object | undefined) {
    let origin: Trace | undefined;
    if (parent) {
      stamps.followed.set(parent, true);
      origin = stamps.origin.get(parent);
    } else {
      const scope = currentScope();
      if (scope && !scope.bodyEnded && scope.work.promiseTracesLeft-- > 0) origin = captureTrace(onPromise, 7);
    }
    if (origin) stamps.origin.set(promise, origin);
  });
}
