import { controlsOf } from './controls.js';
import type { Duration } from './duration.js';
import type { Instant } from './instant.js';
import { clockInForce } from './virtual/running.js';

/** A timer that has yet to fire. */
export interface PendingTimer {
  /** Whether it fires once or again and again. */
  readonly kind: 'timeout' | 'interval';
  /** Milliseconds until it fires. */
  readonly dueIn: number;
  /** False for an `unref()`'d timer. */
  readonly hasRef: boolean;
  /** The line that started it, as `file:line:column`, where that is known. */
  readonly site: string | undefined;
}

/** The controls of a virtual clock. */
export interface Clock {
  /** Moves time on by `duration`. Fulfils when every timer due by then has fired, and what it set off has run. */
  advance(duration: Duration): Promise<void>;
  /** Lets everything run that can without time moving: promises, immediates and real I/O. */
  settle(): Promise<void>;
  /** Gives the value of `work`, and keeps the clock from jumping until then. It is for work that the clock cannot see. */
  hold<T>(work: PromiseLike<T> | (() => T | PromiseLike<T>)): Promise<T>;
  /** Sets what `Date` says, as when a machine's date is changed. Timers and `performance.now()` take no notice. */
  setDate(date: Instant): void;
  /** The timers that have yet to fire, soonest first. */
  pending(): PendingTimer[];
}

/**
 * The controls of the current test's virtual clock.
 *
 * @example
 * test('saves after a pause', { clock: 'manual' }, async () => {
 *   editor.type('a');
 *   await clock.advance('300ms');
 * });
 */
export const clock: Clock = controlsOf(clockInForce);
