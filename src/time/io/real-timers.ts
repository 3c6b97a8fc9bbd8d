// Timers that stay real beside a virtual clock: those from before the test, and those from a reference taken early.
import { Math, WeakRef } from '../../runtime/builtins.js';
import { natives } from '../../runtime/natives.js';
import { createStamp } from '../../runtime/stamp.js';
import type { Trace } from '../../runtime/traces.js';
import type { Scope } from '../../scope/scope.js';
import type { Timeout } from '../virtual/node-timeout.js';
import { armingOf } from '../virtual/timer.js';

export interface RealTimer {
  readonly name: string;
  readonly origin: Trace | undefined;
  readonly scope: Scope | undefined;
  /** The real time at which it fires, if a clock should wait for that. */
  readonly heldUntil: number | undefined;
}

const FIRST_SWEEP = 64;

const notes = createStamp<Omit<RealTimer, 'name'>>();
/** Weak, since a timer that has fired must not keep its test's file alive. */
let handles: WeakRef<Timeout>[] = [];
let sweepAt = FIRST_SWEEP;

export function noteRealTimer(
  handle: Timeout,
  scope: Scope | undefined,
  origin: Trace | undefined,
  holds: boolean,
): void {
  if (typeof handle !== 'object') return;
  notes.set(handle, {
    scope,
    origin,
    heldUntil: holds && !handle._repeat ? natives.now() + handle._idleTimeout : undefined,
  });
  if (handles.push(new WeakRef(handle)) >= sweepAt) sweep();
}

export function isNotedRealTimer(handle: object): boolean {
  return notes.get(handle) !== undefined;
}

function sweep(): void {
  handles = handles.filter((each) => each.deref()?._destroyed === false);
  sweepAt = Math.max(FIRST_SWEEP, 2 * handles.length);
}

/** Those that are pending, and either keep the process alive or hold a clock. */
export function realTimers(): RealTimer[] {
  if (handles.length > 0) sweep();
  return handles.flatMap((each) => {
    const handle = each.deref();
    const note = handle && !armingOf(handle)?.clock.isRunning && notes.get(handle);
    return note && (handle.hasRef() || note.heldUntil !== undefined)
      ? [{ ...note, name: `a real ${handle._repeat ? 'interval' : 'timer'} of ${handle._idleTimeout} ms` }]
      : [];
  });
}
