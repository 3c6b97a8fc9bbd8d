// A module may keep one background timer for all tests, as a cache of the current second does. Dropped with the test
// that happened to start it, it would leave the module broken. So it survives its clock, and joins the next.
import { Map, Math } from '../../platform/builtins.js';
import { siteKey } from '../../platform/index.js';
import { mainGlobal } from '../index.js';
import { unlink } from './node-timeout.js';
import { armingOf, type TimerClock, type VirtualTimer } from './timer.js';

/** A surviving interval may fall behind by this share of the time that a clock has run. */
const SLACK = 0.01;

/** The last arming of each, with what was left of its delay. They are on real time until a clock starts. */
const waiting = new Map<VirtualTimer, number>();

/** The surviving intervals, by what started them. */
const intervals = new Map<string, VirtualTimer>();

export function addSurvivor(timer: VirtualTimer, delay: number): void {
  waiting.set(timer, delay);
  if (!timer.isInterval) return;
  replaceSurvivor(timer);
  const starter = starterOf(timer);
  if (starter) intervals.set(starter, timer);
}

/** An interval that the same code starts again belongs to an object of each test's own, so the older one is dropped. */
export function replaceSurvivor(timer: VirtualTimer): void {
  const starter = intervals.size > 0 && starterOf(timer);
  const older = starter && intervals.get(starter);
  if (!older || older.handle === timer.handle) return;
  intervals.delete(starter);
  older.drop();
}

/** For the end of a file. The modules of a sandbox end with it. */
export function dropSurvivorsOfSandbox(): void {
  for (const timer of [...waiting.keys(), ...intervals.values()]) {
    if (timer.clock.realm !== mainGlobal) timer.drop();
  }
  for (const timer of waiting.keys()) if (timer.handle._destroyed) waiting.delete(timer);
  for (const [starter, { handle }] of intervals) if (handle._destroyed) intervals.delete(starter);
}

export function inheritSurvivors(clock: TimerClock): void {
  for (const [last, delay] of waiting) {
    const { handle } = last;
    if (handle._destroyed || armingOf(handle)?.clock.isRunning) continue;
    unlink(handle);
    clock.adopt(handle, undefined, last.origin, delay).outlivesTest = true;
  }
  waiting.clear();
}

/** Like one in a stalled process, a background survivor skips rounds. A test that sleeps for a year would have millions. */
export function delayOfSurvivor(timer: VirtualTimer, delay: number, elapsed: number): number {
  return timer.isReferenced ? delay : Math.max(delay, Math.floor(elapsed * SLACK));
}

function starterOf({ origin, delay, isReferenced, outlivesTest }: VirtualTimer): string | undefined {
  const [site] = origin?.userSites ?? [];
  if (!origin?.caller || (isReferenced && outlivesTest)) return undefined;
  return `${delay} ${site?.script === origin.caller ? siteKey(site) : origin.caller}`;
}
