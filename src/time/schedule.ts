import { Promise } from '../platform/builtins.js';
import { realClock, type Timekeeper } from '../platform/index.js';
import { clockInForce } from './engine.js';

/** The clock on which patience and timeouts count. */
export function currentClock(): Timekeeper {
  return clockInForce() ?? realClock;
}

export function sleep(clock: Timekeeper, delay: number): Promise<void> {
  return new Promise((resolve) => clock.schedule(resolve, delay));
}
