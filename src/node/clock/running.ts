import { Map, Set } from '../../platform/builtins.js';
import { clockOf } from '../../scope/index.js';
import { threadSingleton } from '../index.js';
import { openScope, type TrackedScope } from '../scope/tracked-scope.js';
import type { VirtualClock } from './clock.js';

/** The virtual clocks of this thread, oldest first. */
export const runningClocks = threadSingleton('running-clocks', (): VirtualClock[] => []);

/** The tests and hooks of the shared clock. Times are real ones. */
export const sharedClockUsers = threadSingleton('sharedClockUsers', () => ({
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

export function virtualClockOf(scope: TrackedScope | undefined): VirtualClock | undefined {
  return clockOf(scope) as VirtualClock | undefined;
}

/** The clock for code with no scope: that of the one virtual test, or of the innermost if they are nested. */
function soleClock(): VirtualClock | undefined {
  const isOneNest = runningClocks.every((clock, index) => clock.outer === runningClocks[index - 1]);
  const clock = isOneNest ? runningClocks.at(-1) : undefined;
  return clock?.shared && sharedClockUsers.off.size > 0 && sharedClockUsers.on.size === 0 ? undefined : clock;
}

/** The virtual clock that the running code is on, if any. */
export function clockInForce(): VirtualClock | undefined {
  if (runningClocks.length === 0) return undefined;
  const scope = openScope();
  return scope ? virtualClockOf(scope) : soleClock();
}
