import { badArgument, checkWork } from '../scope/arguments.js';
import { Error, Object, Promise, RangeError } from '../scope/builtins.js';
import type { Callable } from '../scope/call-sites.js';
import { currentScope } from '../scope/context.js';
import { formatLocation } from '../scope/frames.js';
import { isThenable } from '../scope/kinds.js';
import { type Obligation, oweThrough } from '../scope/obligations.js';
import { openScope } from '../scope/scope.js';
import { captureTrace, tracedFrames } from '../scope/traces.js';
import { isFollowed } from '../scope/work/promises.js';
import type { Clock } from './clock.js';
import { toMilliseconds } from './duration.js';
import { toEpoch } from './instant.js';
import type { VirtualClock } from './virtual/clock.js';

/** The controls of the clock that `find` gives at each call. */
export function controlsOf(find: () => VirtualClock | undefined): Clock {
  function clockFor(method: string): VirtualClock {
    const found = find();
    if (found?.isRunning) return found;
    const problem = found || currentScope()?.clock ? 'this one has already ended' : 'this code runs on real time';
    const fix = "Call it inside withVirtualTime(), or in a test with { clock: 'virtual' } or { clock: 'manual' }.";
    throw new Error(`clock.${method}() needs a virtual clock, but ${problem}. ${fix}`);
  }

  const controls: Clock = {
    advance(duration) {
      const delay = toMilliseconds('duration', duration);
      if (delay === Infinity) throw badArgument('duration', 'finite', duration, RangeError);
      return owed('clock.advance()', controls.advance, clockFor('advance').advance(delay));
    },
    settle: () => owed('clock.settle()', controls.settle, clockFor('settle').advance(0)),
    hold<T>(work: PromiseLike<T> | (() => T | PromiseLike<T>)) {
      checkWork('work', work);
      const release = clockFor('hold').hold(captureTrace(controls.hold));
      return new Promise<T>((resolve) => resolve(isThenable(work) ? work : work())).finally(release);
    },
    setDate(date) {
      const epoch = toEpoch('date', date);
      clockFor('setDate').time.setDate(epoch);
    },
    pending() {
      const found = clockFor('pending');
      return found.pending().map((timer) => {
        const [frame] = tracedFrames(timer.origin);
        const kind = timer.isInterval ? 'interval' : 'timeout';
        return {
          kind,
          dueIn: timer.due - found.now(),
          hasRef: timer.isReferenced,
          site: frame && formatLocation(frame),
        };
      });
    },
  };
  return Object.freeze(controls);
}

/** Fake timers advance at once, so leaving out the `await` is an easy slip. The guard is told to look for it. */
function owed(subject: string, api: Callable, moved: Promise<void>): Promise<void> {
  const obligations = openScope()?.obligations;
  const promise = new Promise<void>((resolve) => {
    void moved.then(() => {
      if (obligation.isMet()) obligations?.delete(obligation);
      resolve();
    });
  });
  const obligation: Obligation = {
    subject,
    trace: captureTrace(api, 4),
    fix: 'await it.',
    isMet: () => isFollowed(promise),
  };
  obligations?.add(obligation);
  oweThrough(promise, obligation);
  return promise;
}
