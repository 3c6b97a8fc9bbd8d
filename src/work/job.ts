import type { Trace } from '../runtime/traces.js';

/**
 * What can be expected of a job.
 * - `done`: nothing more.
 * - `busy`: it will call back by itself, as a file read does.
 * - `open`: it may call back or stay silent for ever, as an idle socket or an interval does.
 * - a number: it is worth waiting for until that real time.
 */
export type Outlook = 'done' | 'busy' | 'open' | number;

/** Where work was started. */
export interface Origin extends Trace {
  /** Whether that was in a hook, before the test's body. */
  readonly isSetUp?: boolean;
}

/** One timer, request or handle that a scope has started. It holds that weakly, so that the test's objects are freed. */
export interface Job {
  /** What a message calls it: "a timer of 50 ms". */
  readonly name: string;
  /** Whether it keeps the process alive, which background work does not. */
  readonly isReferenced: boolean;
  readonly origin: Trace | undefined;
  /** Whether it is a timer that fires once, after a delay. */
  readonly isTimeout?: boolean;
  /** For a timer, the real time at which it first fires. */
  readonly due?: number;
  outlook(now: number): Outlook;
}
