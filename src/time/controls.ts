import { Error, Object, Promise, RangeError } from '../platform/builtins.js';
import {
  badArgument,
  type Callable,
  captureTrace,
  checkWork,
  formatLocation,
  isThenable,
  tracedFrames,
} from '../platform/index.js';
import type { TestClock } from '../scope/clock.js';
import { currentScope, linkObligation, openScope } from '../scope/index.js';
import type { Obligation } from '../scope/obligations.js';
import { type Duration, toMilliseconds } from './duration.js';
import { clockInForce, isFollowed, watchFollowers } from './engine.js';
import { type Instant, toEpoch } from './instant.js';

/** A timer that has yet to fire. */
export interface PendingTimer {
  /** Whether it fires once or again and again. */
  readonly kind: 'timeout' | 'interval';
  /** Milliseconds until it fires. */
  readonly dueIn: number;
  /** False for an `unref()`'d timer. */
  readonly hasRef: boolean;
  /** The line that started it, as `file:line:column`, where that is known. */
  readonly site: string | undefined;
}

/** The controls of a virtual clock. */
export interface Clock {
  /** Moves time on by `duration`. Fulfils when every timer due by then has fired, and what it set off has run. */
  advance(duration: Duration): Promise<void>;
  /** Lets everything run that can without time moving: promises, immediates and real I/O. */
  settle(): Promise<void>;
  /** Gives the value of `work`, and keeps the clock from jumping until then. It is for work that the clock cannot see. */
  hold<T>(work: PromiseLike<T> | (() => T | PromiseLike<T>)): Promise<T>;
  /** Sets what `Date` says, as when a machine's date is changed. Timers and `performance.now()` take no notice. */
  setDate(date: Instant): void;
  /** The timers that have yet to fire, soonest first. */
  pending(): PendingTimer[];
}

/**
 * The controls of the current test's virtual clock.
 *
 * @example
 * test('saves after a pause', { clock: 'manual' }, async () => {
 *   editor.type('a');
 *   await clock.advance('300ms');
 * });
 */
export const clock: Clock = controlsOf(clockInForce);

/** @internal The controls of the clock that `find` gives at each call. */
export function controlsOf(find: () => TestClock | undefined): Clock {
  function clockFor(method: string): TestClock {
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
      return withObligation('clock.advance()', controls.advance, advanceBy(clockFor('advance'), delay));
    },
    settle: () => withObligation('clock.settle()', controls.settle, advanceBy(clockFor('settle'), 0)),
    hold<T>(work: PromiseLike<T> | (() => T | PromiseLike<T>)) {
      checkWork('work', work);
      const release = clockFor('hold').block(captureTrace(controls.hold));
      return new Promise<T>((resolve) => resolve(isThenable(work) ? work : work())).finally(release);
    },
    setDate(date) {
      const epoch = toEpoch('date', date);
      clockFor('setDate').setDate(epoch);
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

function advanceBy(clock: TestClock, delay: number): Promise<void> {
  return clock.advanceTo(clock.now() + delay);
}

/** Fake timers advance at once, so leaving out the `await` is an easy slip. The guard is told to look for it. */
function withObligation(subject: string, api: Callable, moved: Promise<void>): Promise<void> {
  const obligations = openScope()?.obligations;
  const promise = watchFollowers(
    new Promise<void>((resolve) => {
      void moved.then(() => {
        if (obligation.isMet()) obligations?.delete(obligation);
        resolve();
      });
    }),
  );
  const obligation: Obligation = {
    subject,
    trace: captureTrace(api, 4),
    fix: 'await it.',
    isMet: () => isFollowed(promise),
  };
  obligations?.add(obligation);
  linkObligation(promise, obligation);
  return promise;
}
