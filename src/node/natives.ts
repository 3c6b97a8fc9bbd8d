import { Math } from '../platform/builtins.js';
import type { Timekeeper } from '../platform/platform.js';
import { AsyncLocalStorage, performance, timers } from './builtins.js';
import { mainGlobal, mainProcess, threadSingleton } from './thread.js';
import { undetected } from './undetected.js';

/** The longest delay that Node takes. It fires a longer timer at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

const { nodeTiming } = performance;
const internals = mainProcess as Partial<Record<'_getActiveHandles' | '_getActiveRequests', () => object[]>>;

/** Real time and the real event loop, kept from before any fake timers or forwarders could replace it. */
export const natives = threadSingleton('natives', () => ({
  setTimeout: timers.setTimeout,
  clearTimeout: timers.clearTimeout,
  setImmediate: timers.setImmediate,
  nextTick: mainProcess.nextTick,
  /** Node has deprecated these two, so they may be missing. */
  activeHandles: internals._getActiveHandles,
  activeRequests: internals._getActiveRequests,
  date: mainGlobal.Date.now,
  hrtime: mainProcess.hrtime.bigint,
  /** Monotonic milliseconds. */
  now: performance.now.bind(performance),
  /** The milliseconds for which the event loop has had nothing to do. */
  idleTime: (): number => nodeTiming.idleTime,
}));

const inFirstContext = threadSingleton('first-context', () => undetected(() => AsyncLocalStorage.snapshot()));

/**
 * A timer of ours that keeps no process alive, and may outlast the running test. So it takes none of that test's
 * asynchronous context, through which a runner's own store would keep the test's file in memory.
 */
export function backgroundTimer(callback: () => void, delay: number): NodeJS.Timeout {
  return inFirstContext(() => natives.setTimeout(callback, delay).unref());
}

/** Real time, which a runner's fake timers cannot stop. */
export const realClock: Timekeeper = {
  now: natives.now,
  schedule(callback, delay) {
    let timer: NodeJS.Timeout;
    const arm = (left: number): void => {
      const next = left > LONGEST_TIMER ? () => arm(left - LONGEST_TIMER) : callback;
      timer = natives.setTimeout(next, Math.min(Math.ceil(left), LONGEST_TIMER));
    };
    arm(delay);
    return () => natives.clearTimeout(timer);
  },
};
