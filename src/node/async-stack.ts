// V8 knows which `await`s hang on a pending promise, but tells only in the stack of a microtask whose own result leads to
// that promise. So one is made to, in a realm whose microtasks run on demand. Nothing has to be recorded beforehand.
import { Array } from '../platform/builtins.js';
import type { CallSite } from '../platform/index.js';
import { createContext, runInVmContext, vmConstants } from './builtins.js';
import { detach, type LiveSite } from './stack.js';
import { threadSingleton } from './thread.js';
import { undetected } from './undetected.js';

/**
 * `then` takes its result from the species of `Bridge`, which passes `target` off as new. No promise here ever settles.
 * None is made in the microtask, whose stack would have a runner's search for leaks take it for the test's.
 */
const READER = `Error.prepareStackTrace = (_error, sites) => sites;
Error.stackTraceLimit = 60;
(target, receive) => {
  class Bridge extends Promise {
    static [Symbol.species] = function (executor) {
      executor(() => {}, () => {});
      return target;
    };
  }
  const reading = Promise.resolve().then(() => (receive(new Error().stack), { then() {} }));
  new Bridge((resolve) => reading.then(resolve)).then();
}`;

type Reader = (target: object, receive: (sites: unknown) => void) => void;

/**
 * The `await`s that wait for `promise`, innermost first. They end at a promise that has several reactions, or that a
 * callback settles. A step through `Promise.all` has no script, and its index for a position.
 */
export const sitesWaitingOn = threadSingleton('sites-waiting-on', () => readWaitingSites);

function readWaitingSites(promise: object): CallSite[] {
  const { context, read } = threadSingleton('async-stack-reader', () => {
    const context = createContext(vmConstants?.DONT_CONTEXTIFY, { microtaskMode: 'afterEvaluate' });
    return { context, read: runInVmContext(READER, context) as Reader };
  });
  let found: LiveSite[] = [];
  undetected(() => {
    read(promise, (sites) => (found = Array.isArray(sites) ? [...(sites as LiveSite[])] : []));
    runInVmContext('', context);
  });
  return found.filter((site) => site.isAsync()).map(detach);
}
