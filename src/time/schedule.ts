import { Math, Promise } from '../runtime/builtins.js';
import { LONGEST_TIMER, natives } from '../runtime/index.js';
import type { ScopeClock } from '../scope/scope.js';
import { clockInForce } from './virtual/running.js';

/** Real time, which a runner's fake timers cannot stop. */
const realClock: ScopeClock = {
  now: natives.now,
  schedule(callback, delay) {
    let timer: NodeJS.Timeout;
    const arm = (left: number): void => {
      const next = left > LONGEST_TIMER ? () => arm(left - LONGEST_TIMER) : callback;
      timer = natives.setTimeout(next, Math.min(Math.ceil(left), LONGEST_TIMER));
    };
    arm(delay);
    return () => natives.clearTimeout(timer);
  },
};

/** The clock on which patience and timeouts count. */
export function currentClock(): ScopeClock {
  return clockInForce() ?? realClock;
}

export function sleep(clock: ScopeClock, delay: number): Promise<void> {
  return new Promise((resolve) => clock.schedule(resolve, delay));
}
