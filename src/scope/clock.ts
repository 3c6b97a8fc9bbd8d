// A virtual clock, as far as code on any platform knows it.
import type { Timekeeper, Trace } from '../platform/index.js';

export interface SharedClock {
  /** The milliseconds that it has jumped over. */
  skipped(): number;
  /** Jumps on by `delay` ms, or gives up after a moment if real work forbids that. */
  skip(delay: number): Promise<void>;
}

/** A timer that has yet to fire. */
export interface ClockTimer {
  /** What a message calls it: "a timer of 50ms". */
  readonly name: string;
  /** The time on its clock at which it fires. */
  readonly due: number;
  readonly origin: Trace | undefined;
  readonly isInterval: boolean;
  readonly isReferenced: boolean;
  /** Whether the test's own code has started it, rather than whenready or an earlier test. */
  readonly isTests: boolean;
}

export interface TestClock extends Timekeeper {
  /** Set on the clock that a file's tests share. Its timers are jobs like real ones, and it runs at the real rate between jumps. */
  readonly shared?: SharedClock | undefined;
  readonly isRunning: boolean;
  readonly isManual: boolean;
  /** Fires the timers that are due by `time`. It gives up if real work blocks the clock at the real time `deadline`. */
  advanceTo(time: number, deadline?: number): Promise<void>;
  /** Keeps the clock from jumping by itself until the function that it returns is called. */
  block(origin: Trace | undefined): () => void;
  setDate(date: number): void;
  nextTimer(): ClockTimer | undefined;
  /** The timers, soonest first, but for those that earlier tests have left. */
  pending(): ClockTimer[];
}
