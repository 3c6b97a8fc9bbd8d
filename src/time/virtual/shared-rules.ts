// When the shared clock leaves out a jump that a test's own clock would make. Its tests were written for real time.
import { Math } from '../../runtime/builtins.js';
import { hasFakeTimers } from '../../runtime/index.js';
import type { VirtualClock } from './clock.js';
import { sharers } from './running.js';
import type { VirtualTimer } from './timer.js';

/** In milliseconds. Few tests wait for longer than this for something outside. */
const LONGEST_WAIT = 5000;

/** Between tests, under a suite's own fake timers and in a runaway loop, it is as good as the real one. */
export function keepsRealRate({ realm, settings }: VirtualClock, timersFired: number): boolean {
  return sharers.on.size === 0 || timersFired >= settings.timerLimit || hasFakeTimers(realm);
}

export function involvesOutside({ surroundings }: VirtualClock): boolean {
  return surroundings.involvesOutside(Math.min(...sharers.on.values()));
}

/**
 * A test may sleep so that time passes elsewhere: for a key to expire in Redis, or for a worker to flush its log. Nothing
 * shows that, so the sleeps that could be of this kind are sat out.
 */
export function mayWaitForOutside(clock: VirtualClock): boolean {
  return involvesOutside(clock) && clock.queue.all().some(isShortSleep);
}

function isShortSleep({ scope, isInterval, isReferenced, delay }: VirtualTimer): boolean {
  return isReferenced && !isInterval && delay <= LONGEST_WAIT && scope?.isOpen !== false;
}
