// Joins the portable vocabulary to Node's clock and to the guard.
import * as once from './guard/run-once.js';
import * as running from './guard/running-tests.js';
import { testListeners } from './guard/test-listener.js';
import * as inner from './node/clock/inner-run.js';
import * as clocks from './node/clock/running.js';
import { hangNoteOf } from './node/hangs/own-limits.js';
import { LONGEST_TIMER, natives } from './node/index.js';
import { workOwner } from './node/scope/tracked-scope.js';
import * as promises from './node/work/promises.js';
import { commandSettings } from './report/index.js';
import { outsideScope } from './scope/index.js';
import type { Engine } from './time/engine-types.js';

export const clockInForce: Engine['clockInForce'] = clocks.clockInForce;
export const runOnOwnClock: Engine['runOnOwnClock'] = inner.runOnOwnClock;
export const failuresOf: Engine['failuresOf'] = once.failuresOf;
export const hangNote: Engine['hangNote'] = (named) => hangNoteOf(workOwner(), named);
export const watchFollowers: Engine['watchFollowers'] = (promise) => promise;
export const isFollowed: Engine['isFollowed'] = promises.isFollowed;
export const markAsTest: Engine['markAsTest'] = promises.markAsTest;
export const runningTest: Engine['runningTest'] = running.runningTest;
export const tagFilters: Engine['tagFilters'] = () => commandSettings();

export const startTimeLimit: Engine['startTimeLimit'] = (limit, expire) => {
  if (limit >= LONGEST_TIMER) return () => {};
  const owner = workOwner();
  const timer = outsideScope(() => natives.setTimeout(() => expire(hangNoteOf(owner, undefined)), limit));
  testListeners.listener?.onTimeLimit(timer);
  return () => natives.clearTimeout(timer);
};
