// Holds make a run longer, and give the event loop turns that it would not have had. This is the run without them.
import { sharedClock } from '../node/clock/running.js';
import { natives } from '../node/index.js';
import { inFlight } from '../node/work/index.js';
import { threadSingleton } from '../platform/index.js';

const run = threadSingleton('plain-time', () => ({
  /** Concurrent tests may be held at once. */
  holds: 0,
  /** The length of the holds that have ended. */
  timeHeld: 0,
  /** The real time, and the count of callbacks, when the run last entered or left a hold. */
  since: 0,
  callbacks: 0,
  lastTurn: -Infinity,
}));

/** What a shared clock has skipped would have passed. */
const now = (): number => natives.now() + (sharedClock()?.shared?.skipped() ?? 0);

/** The time that it would be without the holds that have ended. */
export const plainNow = (): number => now() - run.timeHeld;

export const isAnyTestHeld = (): boolean => run.holds > 0;

/** The latest moment at which the event loop would have turned without any hold. */
export function lastPlainTurn(): number {
  const hasTurned = run.holds === 0 && inFlight.callbackCount() > run.callbacks;
  return hasTurned ? plainNow() : run.lastTurn;
}

/** When the running callback would have come, if it owes its turn to a hold. */
export function plainTimeOfHeldCallback(): number | undefined {
  return run.holds > 0 && inFlight.callbackCount() > run.callbacks ? plainNow() : undefined;
}

export async function outsidePlainTime(hold: () => Promise<void>): Promise<void> {
  run.lastTurn = lastPlainTurn();
  if (run.holds++ === 0) [run.since, run.callbacks] = [now(), inFlight.callbackCount()];
  try {
    await hold();
  } finally {
    if (--run.holds === 0) [run.timeHeld, run.callbacks] = [run.timeHeld + now() - run.since, inFlight.callbackCount()];
  }
}
