import type { Callable, Location, Trace } from '../platform/index.js';
import type { TestClock } from '../scope/clock.js';
import type { Scope } from '../scope/scope.js';
import type { ClockChoice } from './test-options.js';

/** A body that runs inside a test, with a scope and a clock of its own: that of `withVirtualTime`, `forAll` or `explore`. */
export interface InnerRunOptions {
  /** Without one, it shares the clock of the test. */
  readonly mode: ClockChoice['clock'];
  readonly now: number | undefined;
  /** The scope of the test, if it is guarded. */
  readonly outer: Scope | undefined;
  /** The user's call. */
  readonly trace: Trace;
  /** The user's function, which is taken to be written in that call. */
  readonly code: Callable;
}

/** A guarded test, as a spec drives it from inside the runner's body. */
export interface SpecTest {
  readonly scope: Scope;
  /** What would end the body early goes to `interrupt` from now on, since there is a clean-up inside it. */
  takeOver(interrupt: (error: unknown) => void): void;
  /** `timeout` gives the milliseconds that the body may take. */
  beginBody(takesDone: false, timeout: () => number): void;
  /** Holds the test for all its work, and returns the late failures. The body then goes on. */
  settleMidway(hasPassed: boolean): Promise<unknown[]>;
  /** For late failures that the fixtures have been shown, and have chosen to pass. */
  passLateFailures(): void;
  /** Whether its source, of which `body` is the function, has an assertion that may run without being counted. */
  mayAssertUnseen(body: Callable): boolean;
}

export interface Engine {
  /** The virtual clock that the running code is on, if any. */
  clockInForce(): TestClock | undefined;
  /** Gives the result of `body`, once the timers that it left have been run out. */
  runOnOwnClock<T>(body: (clock: TestClock) => T, options: InnerRunOptions): Promise<Awaited<T>>;
  /** Runs `body` as a small test of its own, and gives what went wrong, the most telling first. */
  failuresOf(body: () => unknown, options: InnerRunOptions): Promise<unknown[]>;
  /** What the running test waits for, to add to the message of a time limit that has named the line `named`. */
  hangNote(named: Location | undefined): string;
  /** `promise`, or one of the same outcome, of which `isFollowed` can tell. */
  watchFollowers<T>(promise: Promise<T>): Promise<T>;
  /** Whether any code has awaited `promise` or chained on it. */
  isFollowed(promise: object): boolean;
  /** Says that a fixture waits for its test through `promise`. */
  markAsTest<T>(promise: Promise<T>): Promise<T>;
  runningTest(): SpecTest | undefined;
  /** Calls `expire` with the hang note after `limit` real milliseconds, and returns a function that cancels that. */
  startTimeLimit(limit: number, expire: (note: string) => void): () => void;
  /** Those of the command line, each a list with commas. */
  tagFilters(): { readonly tags?: string; readonly excludedTags?: string };
}
