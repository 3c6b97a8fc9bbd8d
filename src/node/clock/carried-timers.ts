// Timers that are on real time under `--clock virtual`: those that a finished file has left, and those of a test that
// opted out. Without the switch they would fire while a later test sleeps, so they join the shared clock before it jumps.
import { Math, WeakRef } from '../../platform/builtins.js';
import { SweptSet } from '../work/swept-set.js';
import { loopTime, type Timeout, unlink } from './node-timeout.js';
import { unwatched } from './own-work.js';
import { armingOf, type TimerClock } from './timer.js';

interface Carried {
  /** Weak, since Node keeps a timer for as long as it is pending, and nothing else of its file may stay. */
  readonly timer: WeakRef<Timeout>;
  /** For one that a clock has put back with part of its delay: that part, and the start that Node then gave it. */
  readonly rest: { readonly delay: number; readonly start: number | null } | undefined;
}

/** There is no list until a shared clock has started. */
let carried: SweptSet<Carried> | undefined;

export function carryOver(handle: Timeout, delay?: number): void {
  if (typeof handle !== 'object') return;
  carried?.add({ timer: new WeakRef(handle), rest: delay ? { delay, start: handle._idleStart } : undefined });
}

export function adoptCarriedTimers(clock: TimerClock): void {
  let now: number | undefined;
  const waiting = carried ?? [];
  carried = new SweptSet(({ timer }) => timer.deref()?._destroyed === false);
  for (const { timer, rest } of waiting) {
    const handle = timer.deref();
    if (!handle || handle._destroyed || armingOf(handle)?.clock.isRunning) continue;
    now ??= unwatched(loopTime);
    const delay = rest?.start === handle._idleStart ? rest.delay : handle._idleTimeout;
    const left = (handle._idleStart ?? now) + delay - now;
    unlink(handle);
    // Node rounds its times down, and a timer must not be early.
    clock.adopt(handle, undefined, undefined, Math.max(0, left + 1)).outlivesTest = true;
  }
}
