// The clock that the tests and hooks of a file share under `--clock virtual`. It runs from the file's loading to its end,
// at the real rate, and jumps only while one of them waits.
import { Math } from '../../platform/builtins.js';
import { outsideScope, settingsOf } from '../../scope/index.js';
import { hasFakeTimers, mainGlobal, natives, threadSingleton } from '../index.js';
import { inFlight } from '../work/index.js';
import type { VirtualClock } from './clock.js';
import { clocks } from './index.js';
import { sharedClock, sharedClockUsers } from './running.js';

const state = threadSingleton('shared-time', () => ({
  /** What the clock had skipped when that was last counted. */
  counted: 0,
  hasStarted: false,
}));

/** The shared clock of the file that runs in `realm`. */
export function startSharedClock(realm: typeof globalThis): VirtualClock {
  const running = sharedClock();
  if (running?.realm === realm) return running;
  // A file that fails to load has no end.
  running?.stop();
  state.hasStarted = true;
  const options = {
    owner: undefined,
    realm,
    settings: settingsOf(realm),
    outer: undefined,
    isManual: false,
    now: undefined,
  };
  return outsideScope(() => clocks.startClock(options));
}

/** Puts the timers that are left on real time, until the next file's clock takes them over. */
export function stopSharedClock(): void {
  if (sharedClockUsers.isRunningOut) return;
  sharedClockUsers.on.clear();
  sharedClockUsers.off.clear();
  sharedClock()?.stop();
}

/** For a process that stays until its timers have fired: fires them without the wait. */
export function runOutSharedClock(): void {
  if (!state.hasStarted) return;
  // On Jest the clock of the last file has stopped by now.
  const clock = sharedClock() ?? startSharedClock(mainGlobal);
  sharedClockUsers.isRunningOut = true;
  sharedClockUsers.lastEnd = natives.now();
  clocks.adoptCarriedTimers(clock);
  clock.driver.wake();
}

/** One test's or hook's use of the shared clock. */
export class SharedClockUser {
  readonly clock: VirtualClock;
  readonly started: number = natives.now();
  /** How much the clock skipped while this ran, leaving out what a concurrent one has counted. */
  saved = 0;
  /** One that starts under fake timers gets no jumps, since turning them off may bring back a `Date` that is not ours. */
  readonly startedOnFakes: boolean;

  constructor(realm: typeof globalThis) {
    this.clock = startSharedClock(realm);
    this.startedOnFakes = hasFakeTimers(realm);
    // A suite's fake timers may have put the originals back.
    clocks.installForwarders(realm);
    this.clock.driver.renewLimit();
    this.clock.realWork.forgetImmediates();
    if (sharedClockUsers.on.size === 0) inFlight.forgetBackgroundTraffic();
    if (sharedClockUsers.off.size === 0) clocks.adoptCarriedTimers(this.clock);
    this.resume();
  }

  /** Lets the clock jump. */
  resume(): void {
    if (this.startedOnFakes) return;
    if (sharedClockUsers.on.size === 0) state.counted = this.#skipped();
    sharedClockUsers.on.set(this, this.started);
    this.clock.driver.wake();
  }

  pause(): void {
    if (!sharedClockUsers.on.delete(this)) return;
    [sharedClockUsers.lastStart, sharedClockUsers.lastEnd] = [this.started, natives.now()];
    this.saved += Math.max(0, this.#skipped() - state.counted);
    state.counted = this.#skipped();
  }

  #skipped(): number {
    return this.clock.shared?.skipped() ?? 0;
  }
}

/** Keeps code that belongs to no test on real time, until the function that it returns is called. */
export function keepOffSharedClock(): () => void {
  const visit = {};
  sharedClockUsers.off.add(visit);
  return () => {
    sharedClockUsers.off.delete(visit);
    sharedClockUsers.lastEnd = natives.now();
  };
}
