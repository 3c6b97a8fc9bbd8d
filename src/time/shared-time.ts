// The clock that the tests and hooks of a file share under `--clock virtual`. It runs from the file's loading to its end,
// at the real rate, and jumps only while one of them waits.
import { Math } from '../runtime/builtins.js';
import { hasFakeTimers, natives, shared } from '../runtime/index.js';
import { outsideScope } from '../scope/scope.js';
import { settingsOf } from '../scope/settings.js';
import { inFlight } from '../work/index.js';
import { engine } from './engine.js';
import type { VirtualClock } from './virtual/clock.js';
import { ownResource } from './virtual/own-work.js';
import { sharedClock, sharers } from './virtual/running.js';

/** In real milliseconds. A process that is going to be ended by its runner has been by then. */
const LAST_WORDS = 100;
/** Timers that go on for more rounds than this after the last test are a loop that never ends. */
const LAST_ROUNDS = 1000;

const state = shared('shared-time', () => ({
  /** What the clock had skipped when that was last counted. */
  counted: 0,
  /** Set once the last test has ended in a process that stays for its timers. */
  isRunningOut: false,
}));

/** The shared clock of the file that runs in `realm`. */
export function startSharedClock(realm: typeof globalThis): VirtualClock {
  const running = sharedClock();
  if (running?.realm === realm) return running;
  // A file that fails to load has no end.
  running?.stop();
  const options = {
    owner: undefined,
    realm,
    settings: settingsOf(realm),
    outer: undefined,
    isManual: false,
    now: undefined,
  };
  return outsideScope(() => engine.startClock(options));
}

/** Puts the timers that are left on real time. The process does not sleep on for a test's, unless it is an interval. */
export function stopSharedClock(): void {
  if (state.isRunningOut) return;
  sharers.on.clear();
  sharers.off.clear();
  const clock = sharedClock();
  for (const { scope, isInterval, handle } of clock?.pending() ?? []) if (scope && !isInterval) handle.unref();
  clock?.stop();
}

/** For a process that stays until its timers have fired: fires them without the wait. */
export function runOutSharedClock(): void {
  const clock = sharedClock();
  if (!clock) return;
  state.isRunningOut = true;
  outsideScope(() => ownResource(() => natives.setTimeout(() => void runOut(clock), LAST_WORDS).unref()));
}

async function runOut(clock: VirtualClock): Promise<void> {
  for (let round = 0; round < LAST_ROUNDS && clock.isRunning; round++) {
    // A hook may come after the last test.
    if (sharers.on.size + sharers.off.size > 0) return runOutSharedClock();
    const holders = clock.pending().filter(({ isReferenced }) => isReferenced);
    // With an interval among them the process never exits.
    if (holders.length === 0 || holders.some(({ isInterval }) => isInterval)) return;
    await clock.advanceTo(holders[0]?.due ?? 0, Infinity);
  }
}

/** One test's or hook's use of the shared clock. */
export class Share {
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
    engine.installForwarders(realm);
    this.clock.driver.renewLimit();
    this.clock.surroundings.lookAway();
    if (sharers.on.size === 0) inFlight.forgetBackgroundTalk();
    this.resume();
  }

  /** Lets the clock jump. */
  resume(): void {
    if (this.startedOnFakes) return;
    if (sharers.on.size === 0) state.counted = this.#skipped();
    sharers.on.set(this, this.started);
    this.clock.driver.wake();
  }

  pause(): void {
    if (!sharers.on.delete(this)) return;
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
  sharers.off.add(visit);
  return () => void sharers.off.delete(visit);
}
