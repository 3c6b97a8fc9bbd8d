// The moments at which a stalled thread matters: before a timer fires, between two timers' starts, and between two
// readings of the time.
import type { Timeout } from '../../node/clock/node-timeout.js';
import { Math, Proxy, WeakMap } from '../../platform/builtins.js';
import { beforeEachCall, type Callable, type CallSite, catchingFaults } from '../../platform/index.js';
import { asOwnWork } from '../own-work.js';
import type { DelayPoint, ShakenStep } from '../shaken-step.js';
import { sitesNow } from '../user-sites.js';
import { stepAtWork } from './steps.js';
import { LONG_DELAY } from './trials.js';
import { stall } from './waiting.js';

const lastReadings = new WeakMap<ShakenStep, readonly CallSite[]>();

const couldBeMadeDue = (timer: Timeout): boolean => timer._idleTimeout <= 2 * LONG_DELAY;

function stallIfPlanned(test: ShakenStep, point: DelayPoint): void {
  const delay = test.hasExactTime ? undefined : test.visit(point);
  if (!delay) return;
  stall(delay.time);
  delay.isOver = true;
}

/** Called as a timer or an immediate is set, and before Node has read the time for it. */
export function shakeScheduling(noun: string, test: ShakenStep, sites: readonly CallSite[]): void {
  for (const timer of test.timers.keys()) if (timer._destroyed) test.timers.delete(timer);
  if ([...test.timers.keys()].some(couldBeMadeDue))
    stallIfPlanned(test, { lateness: 'stall', noun: `before this ${noun} is set`, rank: 2, sites });
}

export function shakeTimer(timer: Timeout, test: ShakenStep, sites: readonly CallSite[]): void {
  shakeScheduling('timer', test, sites);
  const time = timer._idleTimeout;
  test.timers.set(timer, sites);
  if (couldBeMadeDue(timer)) test.longestTimer = Math.max(test.longestTimer, time);
  const earlier = test.activeDelays.filter(({ isOver }) => isOver);
  const onFire = (): void => {
    test.hasLateTimer ||= test.owner.bodyEnded && timer.hasRef() && !timer._repeat;
    const site = sites.findLast(test.isOwnSite) ?? sites[0];
    for (const delay of test.owner.bodyEnded ? [] : test.activeDelays) {
      // A timer that is much shorter than the delay is hardly what the delay has to outlast.
      if (site && !earlier.includes(delay) && 4 * time >= delay.time) delay.overtakenBy = { time, site };
    }
    if (test.owner.isOpen) stallIfPlanned(test, { lateness: 'timer', noun: 'timer', rank: 1, sites });
  };
  timer._onTimeout = new Proxy(
    timer._onTimeout,
    beforeEachCall(() => catchingFaults(onFire)),
  );
}

/** The stall comes just before this reading, and what takes too long is what has followed the last one. */
export function shakeReading(above: Callable): void {
  const test = stepAtWork();
  const now = test?.needsPlaces ? asOwnWork(() => sitesNow(test, above)) : [];
  if (!test || now.length === 0) return;
  const sites = lastReadings.get(test);
  lastReadings.set(test, now);
  if (!sites) return;
  stallIfPlanned(test, { lateness: 'stall', noun: 'after this reading of the time', rank: 2, sites });
}
