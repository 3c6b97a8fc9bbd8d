import type { CallSite } from '../platform/index.js';

/** A suite or a test, as a runner is to list it. */
export interface Entry {
  readonly title: string;
  /** The user's call. */
  readonly site: CallSite | undefined;
  readonly only: boolean;
  readonly parallel: boolean;
}

/** What a runner says about one run of a test or a hook. */
export interface RunContext {
  /** The timeout that the runner would have set, in milliseconds. */
  readonly timeout: number;
  /** Aborts if the runner gives up regardless. */
  readonly signal?: AbortSignal | undefined;
}

export type Runnable = (context: RunContext) => Promise<void>;

/**
 * All that the specs know of a runner. A host turns the runner's timeout off and hands it over in the `RunContext`,
 * since a runner that gave up on a test would not wait for its fixtures to clean up.
 */
export interface SpecRunner {
  /** Adds a suite, whose contents `define` adds, now or later. */
  suite(entry: Entry, define: () => void): void;
  /** Adds a test. Without `run` it is listed as skipped. */
  test(entry: Entry, run: Runnable | undefined): void;
  beforeAll(run: Runnable): void;
  afterAll(run: Runnable): void;
  /** Set for a runner that would run the other tests in spite of `only`. */
  readonly ignoresOnly?: true;
}
