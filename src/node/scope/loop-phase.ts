// Whether an immediate beats a timer, or I/O an immediate, depends on the phase of the event loop that code starts in.
import { Promise } from '../../platform/builtins.js';
import { outsideScope } from '../../scope/index.js';
import { builtinModule, natives, pristine } from '../index.js';
import type { LoopPhase } from '../work/callbacks.js';
import { inFlight } from '../work/index.js';

const { randomFill } = builtinModule('node:crypto');

/** Calls back in the poll phase. Any request to the thread pool would do, but tests mock the file system. */
export function setPollCallback(callback: () => void): void {
  randomFill(new pristine.global.Uint8Array(1), () => callback());
}

const SCHEDULERS: Record<LoopPhase, (callback: () => void) => unknown> = {
  timers: (callback) => natives.setTimeout(callback, 1),
  poll: setPollCallback,
  check: natives.setImmediate,
};

/** Waits for `wait`, and then for the event loop to be in the phase in which it is now. */
export async function keepingLoopPhase(wait: () => Promise<void>): Promise<void> {
  const before = inFlight.loopPhase();
  await wait();
  // Of the orders that code can count on, the timers phase keeps the most.
  const [wanted, now] = [before ?? 'timers', inFlight.loopPhase()];
  if (now !== before && now !== wanted) await outsideScope(() => new Promise<void>(SCHEDULERS[wanted]));
}
