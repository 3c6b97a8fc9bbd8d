import { Map, Set } from '../../runtime/builtins.js';
import { shared } from '../../runtime/index.js';
import { openScope, type Scope } from '../../scope/scope.js';
import type { VirtualClock } from './clock.js';

/** The virtual clocks of this thread, oldest first. */
export const runningClocks = shared('running-clocks', (): VirtualClock[] => []);

/** The tests and hooks of the shared clock. Times are real ones. */
export const sharers = shared('sharers', () => ({
  /** Those that are running on it, each with its start, and those that have opted out. */
  on: new Map<object, number>(),
  off: new Set<object>(),
  /** When the one that ran last started, and when it stopped. */
  lastStart: 0,
  lastEnd: 0,
  /** Set once the last test has ended in a process that stays for its timers. */
  isRunningOut: false,
}));

export function sharedClock(): VirtualClock | undefined {
  return runningClocks.find(({ shared }) => shared);
}

export function clockOf(scope: Scope | undefined): VirtualClock | undefined {
  const clock = scope?.owner.clock as VirtualClock | undefined;
  return clock?.isRunning ? clock : undefined;
}

/** The clock for code with no scope: that of the one virtual test, or of the innermost if they are nested. */
function soleClock(): VirtualClock | undefined {
  const isOneNest = runningClocks.every((clock, index) => clock.outer === runningClocks[index - 1]);
  const clock = isOneNest ? runningClocks.at(-1) : undefined;
  return clock?.shared && sharers.off.size > 0 && sharers.on.size === 0 ? undefined : clock;
}

/** The virtual clock that the running code is on, if any. */
export function clockInForce(): VirtualClock | undefined {
  if (runningClocks.length === 0) return undefined;
  const scope = openScope();
  return scope ? clockOf(scope) : soleClock();
}
