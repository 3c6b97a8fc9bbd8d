// A test that was written for real time may sleep so that time passes elsewhere: for a key to expire in Redis, or for a
// worker to flush its log. Nothing shows that, so a shared clock sits out the sleeps that could be of this kind.
import { Math } from '../../runtime/builtins.js';
import type { VirtualClock } from './clock.js';
import { sharers } from './running.js';

/** In milliseconds. Nobody waits for longer than this for something outside. */
const LONGEST_WAIT = 5000;

export function involvesOutside({ surroundings }: VirtualClock): boolean {
  return surroundings.involvesOutside(Math.min(...sharers.on.values()));
}

export function mayWaitForOutside(clock: VirtualClock): boolean {
  return (
    involvesOutside(clock) &&
    clock.queue
      .all()
      .some(
        ({ scope, isInterval, isReferenced, delay }) =>
          isReferenced && !isInterval && delay <= LONGEST_WAIT && scope?.isOpen !== false,
      )
  );
}
