import { createHook, executionAsyncResource } from '../../node/builtins.js';
import { callerOf, clockOfCaller, type TimeReader, timeReadings } from '../../node/clock/forwarders/callers.js';
import { timeoutClass } from '../../node/clock/node-timeout.js';
import { clockInForce } from '../../node/clock/running.js';
import { natives } from '../../node/index.js';
import { Math, WeakMap } from '../../platform/builtins.js';
import { afterEachCall, type Callable, type CallSite, catchingFaults } from '../../platform/index.js';
import { asOwnWork } from '../own-work.js';
import { openTests, type ShakenTest, testAtWork } from '../shaken-test.js';
import { dateShift, seesOtherClock, shiftedTime } from '../shifted-time.js';
import { sitesNow, startOf } from '../user-sites.js';
import type { Watcher } from '../watcher.js';
import { FastTime } from './fast-time.js';

/** A test is followed for so many readings. */
const MOST_READINGS = 300;

interface Readings {
  count: number;
  /** The frames of the first reading, and of the last two. */
  first?: readonly CallSite[];
  sites: (readonly CallSite[])[];
  timers: number;
  phase?: number;
  earlyTimer?: readonly CallSite[];
}

const readingsByTest = new WeakMap<ShakenTest, Readings>();

/** A thread has one clock, so of concurrent tests the first decides. */
let fast: { readonly test: ShakenTest; readonly time: FastTime } | undefined;

export const machineWatcher: Watcher = {
  install(realm) {
    afterEachCall(realm.Atomics, 'wait', () => fast?.time.catchUp());
    if (timeReadings.vary) return;
    timeReadings.listeners.push((above) => catchingFaults(() => onReading(above)));
    timeReadings.vary = timeFor;
    createHook({ before: () => void (openTests.size > 0 && catchingFaults(onCallback)) }).enable();
  },
  close(test) {
    if (fast?.test !== test) return;
    // The date never goes back.
    dateShift.time += Math.max(0, fast.time.date() - shiftedTime.date());
    fast = undefined;
  },
  observe(test) {
    const { count = 0, timers = 0, sites = [], first = [], earlyTimer, phase } = readingsByTest.get(test) ?? {};
    const timeLines = test.variation.early
      ? earlyTimer
        ? test.linesOf(earlyTimer)
        : []
      : (test.variation.phase === undefined ? sites : [first]).flatMap((each) => test.linesOf(each));
    return { readings: count, measuredTimers: timers, phase, timeLines, seesOtherClock: seesOtherClock(test) };
  },
};

/** A clock of the test's own is left to it. */
function timeFor(above: Callable, isMonotonic: boolean): TimeReader | undefined {
  const clock = clockInForce();
  if (clock && !clock.shared) return undefined;
  if (fast && !clock && callerOf(above) !== 'machinery') return fast.time;
  return dateShift.time === 0 || isMonotonic || (clock && !clockOfCaller(above)) ? undefined : shiftedTime;
}

function onReading(above: Callable): void {
  const test = testAtWork();
  const readings = (test && readingsByTest.get(test)) ?? { count: 0, sites: [], timers: 0 };
  if (!test || test.hasExactTime || readings.count >= MOST_READINGS) return;
  const began = natives.now();
  const sites = asOwnWork(() => sitesNow(test, above));
  fast?.time.leaveOut(natives.now() - began);
  if (sites.length === 0) return;
  readingsByTest.set(test, readings);
  readings.first ??= sites;
  readings.sites = [...readings.sites.slice(-1), sites];
  const { clock, early, phase } = test.variation;
  if (readings.count++ > 0) return clock === 'ticking' ? awaitTick() : undefined;
  if (phase !== undefined) dateShift.time += (phase + 1000 - (shiftedTime.date() % 1000)) % 1000;
  readings.phase = shiftedTime.date() % 1000;
  if ((clock === 'still' || early) && !clockInForce()) fast ??= { test, time: asOwnWork(() => new FastTime()) };
}

/** A stall of a millisecond at most, as any machine may have. */
function awaitTick(): void {
  for (const date = natives.date(); natives.date() === date;);
}

function onCallback(): void {
  const timer = executionAsyncResource();
  if (!(timer instanceof timeoutClass())) return;
  const test = testAtWork();
  const [readings, sites] = [test && readingsByTest.get(test), startOf(timer)];
  const isMeasured = readings !== undefined && sites.length > 0 && test?.scope.bodyEnded === false;
  const isEarly = isMeasured && ++readings.timers === test.variation.early && fast?.test === test;
  if (isEarly) readings.earlyTimer = sites;
  fast?.time.passTimer(timer, isEarly);
}
