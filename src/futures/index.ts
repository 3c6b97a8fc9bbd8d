// Waiting and asserting on promises, callbacks and messages. Begin with `values.ts`. `watched.ts` is how each function
// here knows that the test has dropped its promise.
export { expectCall, type ExpectCallOptions } from './expect-call.js';
export { consistently, eventually } from './polling.js';
export { type Probe, probe } from './probe.js';
export { failingWith, recoverToExceptionIf, recoverToSucceededIf } from './recover.js';
export { cancelAfter, failAfter, runWithTimeout } from './time-limits.js';
export { failed, futureValue, isReadyWithin, whenReady } from './values.js';
export { Waiter } from './waiter.js';
