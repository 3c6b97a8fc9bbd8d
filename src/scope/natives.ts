import { performance } from 'node:perf_hooks';
import timers from 'node:timers';
import { mainProcess, shared } from './shared.js';

/** The longest delay that Node takes. It fires a longer timer at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** Real time, kept from before any fake timers or forwarders could replace it. */
export const natives = shared('natives', () => ({
  setTimeout: timers.setTimeout,
  clearTimeout: timers.clearTimeout,
  setImmediate: timers.setImmediate,
  nextTick: mainProcess.nextTick,
  /** Monotonic milliseconds. */
  now: performance.now.bind(performance),
}));
