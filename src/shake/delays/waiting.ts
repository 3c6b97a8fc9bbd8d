// The two ways to let time pass: for one piece of work while the rest goes on, and for the whole thread.
import { refreshOnRealTime, type Timeout, unlink } from '../../node/clock/node-timeout.js';
import { clockInForce } from '../../node/clock/running.js';
import { blockThread, natives } from '../../node/index.js';
import { setPollCallback } from '../../node/scope/loop-phase.js';
import { openScope } from '../../node/scope/tracked-scope.js';
import { inFlight } from '../../node/work/index.js';
import { Promise } from '../../platform/builtins.js';
import { asOwnWork } from '../own-work.js';

/** Calls back as I/O does: in the present async context, and in the poll phase, after which immediates come before timers. */
export function inPollPhase(callback: () => void): void {
  asOwnWork(() => setPollCallback(callback));
}

/**
 * Calls back in the poll phase after `time` ms. The guard and the clocks see a timer, and then a task, of the test.
 * Gives a function that ends the wait early.
 */
export function afterDelay(time: number, callback: () => void): () => void {
  const clock = clockInForce();
  return asOwnWork(() => {
    const timer = natives.setTimeout(() => inPollPhase(callback), time) as Timeout;
    if (clock?.shared) {
      unlink(timer);
      clock.adopt(timer, openScope(), undefined);
    } else if (clock) {
      // A test's own clock promises to wait for I/O, however slow.
      void inFlight.awaitPromise('a delay of --shake', new Promise((resolve) => natives.setTimeout(resolve, time)));
    }
    return () => void (clock ?? (timer._destroyed || refreshOnRealTime(timer, 1)));
  });
}

/** Makes every timer late by the same amount, and so keeps their order. */
export function stall(time: number): void {
  const clock = clockInForce();
  if (clock?.shared) clock.time.jumpTo(clock.now() + time);
  else blockThread(time);
}
