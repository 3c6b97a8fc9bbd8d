// What code in a page knows of a runner that runs tests there. `page-list.ts` lists those.
import type { ClockServices } from './facts.js';

/** What a runner says of the project. With no runner in sight, none of it is known. */
export interface PageSettings {
  /** The project's folder. */
  readonly root?: string | undefined;
  /** The environment variables that it passes to the page. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  /** Its own scripts. */
  readonly scripts?: RegExp;
  /** What its reporter can draw a diff of. */
  readonly diffs?: 'json' | 'anything';
}

export interface PageServices extends ClockServices {
  /**
   * Says that the runner pauses for `interval` real milliseconds in a poll, and that `look` ends the pause. Gives the function
   * to call when it is over, or nothing on real time.
   */
  notePoll(interval: number, look: () => void): (() => void) | undefined;
}

export interface TestWatch {
  hasNextBegun(): boolean;
  stop(): void;
}

/** Each member does nothing if the runner is not the one in this page. */
export interface PageRunner {
  /** Called whenever a scope opens. */
  prepareForClock(services: PageServices): void;
  /** Whether a test is running that others may run beside. */
  isRunningConcurrently(): boolean;
  /** Has `onFailure` called if the running test times out or fails. */
  watchTest(onFailure: () => void): TestWatch | undefined;
}
