// Joins the portable vocabulary to Node's clock and to the guard.
import { declaring } from './guard/declaration.js';
import { failuresOf } from './guard/run-once.js';
import { runningTest } from './guard/running-tests.js';
import { testListeners } from './guard/test-listener.js';
import { runOnOwnClock } from './node/clock/inner-run.js';
import { clockInForce } from './node/clock/running.js';
import { hangNoteOf } from './node/hangs/own-limits.js';
import { LONGEST_TIMER, natives } from './node/index.js';
import { workOwner } from './node/scope/tracked-scope.js';
import { isFollowed, markAsTest } from './node/work/promises.js';
import { commandSettings } from './report/index.js';
import { outsideScope } from './scope/index.js';
import type { Engine } from './time/engine-types.js';

export const engine: Engine = {
  clockInForce,
  runOnOwnClock,
  failuresOf,
  hangNote: (named) => hangNoteOf(workOwner(), named),
  isFollowed,
  markAsTest,
  declaring,
  runningTest,
  startTimeLimit(limit, expire) {
    if (limit >= LONGEST_TIMER) return () => {};
    const owner = workOwner();
    const timer = outsideScope(() => natives.setTimeout(() => expire(hangNoteOf(owner, undefined)), limit));
    testListeners.listener?.onTimeLimit(timer);
    return () => natives.clearTimeout(timer);
  },
  tagFilters: () => commandSettings(),
};
