// The time that tests read in a round: real time or the shared clock, with its date moved on.
import type { TimeReader } from '../node/clock/forwarders/callers.js';
import { sharedClock } from '../node/clock/running.js';
import { natives } from '../node/index.js';
import { Set, WeakSet } from '../platform/builtins.js';
import { type ShakenTest, testAtWork } from './shaken-test.js';

/** The milliseconds by which the date is ahead. */
export const dateShift = { time: 0 };

const baseTime = (): TimeReader => sharedClock()?.time ?? realTime;

const realTime: TimeReader = { date: natives.date, performance: natives.now, hrtime: natives.hrtime };

export const shiftedTime: TimeReader = {
  date: () => baseTime().date() + dateShift.time,
  performance: () => baseTime().performance(),
  hrtime: () => baseTime().hrtime(),
};

const seeingOtherClock = new WeakSet<ShakenTest>();
const ownPorts = new Set<number | undefined>();

/** Says that the running test has heard from something that knows the real time. */
export function noteOtherClock(): void {
  for (let test = testAtWork(); test; test = test.outermost) seeingOtherClock.add(test);
}

export function seesOtherClock(test: ShakenTest): boolean {
  return seeingOtherClock.has(test);
}

/** A server of this thread shares its time. */
export function noteOwnPort(port: number): void {
  ownPorts.add(port);
}

export function isOwnPort(port: number | undefined): boolean {
  return ownPorts.has(port);
}
