import { shared } from '../../runtime/index.js';
import { openScope, type Scope } from '../../scope/scope.js';
import type { VirtualClock } from './clock.js';

/** The virtual clocks of this thread, oldest first. */
export const runningClocks = shared('running-clocks', (): VirtualClock[] => []);

export function clockOf(scope: Scope | undefined): VirtualClock | undefined {
  const clock = scope?.owner.clock as VirtualClock | undefined;
  return clock?.isRunning ? clock : undefined;
}

/** The clock for code with no scope: that of the one virtual test, or of the innermost if they are nested. */
function soleClock(): VirtualClock | undefined {
  const isOneNest = runningClocks.every((clock, index) => clock.outer === runningClocks[index - 1]);
  return isOneNest ? runningClocks.at(-1) : undefined;
}

/** The virtual clock that the running code is on, if any. */
export function clockInForce(): VirtualClock | undefined {
  if (runningClocks.length === 0) return undefined;
  const scope = openScope();
  return scope ? clockOf(scope) : soleClock();
}
