// Keeps the delays of `--shake` from counting against the time limits of a runner.
import { refreshOnRealTime, type Timeout } from '../../node/clock/node-timeout.js';
import { Proxy, Reflect, Set } from '../../platform/builtins.js';
import type { Callable } from '../../platform/index.js';
import { runners } from '../../runners/list.js';

/** In milliseconds. A delay can cost more than itself, as when it runs into TCP's delayed acknowledgement. */
const SIDE_EFFECTS = 100;

const state = {
  /** The milliseconds that this thread has been granted so far. */
  granted: 0,
  /** Those of them that went to tests which have ended. A runner may set its timer after a delay has begun. */
  spent: 0,
  /** The limits that have run out for the open tests, with all that was granted. */
  expired: new Set<number>(),
};

export function grantTime(delay: number): void {
  state.granted += delay + SIDE_EFFECTS;
}

/** Has the real `timer` wait on for as long as anything was delayed while it ran.  */
export function excuseDelays(timer: NodeJS.Timeout): void {
  const handle = timer as Timeout;
  if (handle._repeat) return;
  let added = state.spent;
  handle._onTimeout = new Proxy(handle._onTimeout, {
    apply(expire: Callable, self, args): void {
      const owed = state.granted - added;
      added += owed;
      if (owed > 0) return refreshOnRealTime(handle, owed);
      state.expired.add(handle._idleTimeout);
      Reflect.apply(expire, self, args);
    },
  });
}

/** Whether `message` is that of a runner which has looked at its watch after a test that ended in the time granted. */
export function isMerelyOverdue(message: string): boolean {
  const limit = runners.map(({ overdue }) => overdue?.exec(message)?.[1]).find(Boolean);
  return limit !== undefined && !state.expired.has(Number(limit));
}

/** For when a test opens, and no other is open. */
export function forgetGrants(): void {
  state.spent = state.granted;
  state.expired.clear();
}

/** Whether anything has been delayed for the open tests. */
export function hasGrants(): boolean {
  return state.granted > state.spent;
}
