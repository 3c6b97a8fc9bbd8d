// `--shake` runs a suite again and again, and delays something in each test. Begin here, with what the command and
// the runner's workers tell each other. `search.ts` is the command's side, and `worker.ts` the runner's.
import type { TestNames } from '../guard/test-listener.js';
import { pathFrom } from '../node/index.js';
import { Error, JSON } from '../platform/builtins.js';
import { hashOf, type Location, readSource, threadSingleton } from '../platform/index.js';
import { commandSettings } from '../report/index.js';
import type { FindingLevel } from '../scope/index.js';

/**
 * How something is late.
 * - `start`, `answer`: an operation takes effect late, or takes effect in time and reports late.
 * - `bytes`, `split`: what a socket or pipe receives comes late, joined with what follows, or half of it does.
 * - `timer`, `stall`: the thread stands still, just before a timer fires or at some other moment.
 */
export type Lateness = 'start' | 'answer' | 'bytes' | 'split' | 'timer' | 'stall';

/** A _place_ is one visit of a test to one spot in its code, where something could be late. */
export interface Place {
  readonly spot: string;
  /** Counts from 0. */
  readonly visit: number;
}

export interface Delay extends Place {
  /** In milliseconds. */
  readonly time: number;
}

/** What the command asks of one round. Tests, files and spots go by ids that are the same on any machine. */
export interface RoundPlan {
  /** The folder in which the command was started. */
  readonly root: string;
  readonly resultFile: string;
  /** The files to run, if not all. */
  readonly files?: readonly string[];
  readonly tests: Readonly<Record<string, Orders | undefined>>;
}

export interface Orders {
  readonly delays: readonly Delay[];
  /** The milliseconds after which the test has failed, if its runner sets no limit. */
  readonly limit?: number;
}

/** A spot that the survey has found. */
export interface Spot {
  readonly id: string;
  readonly visits: number;
  /** The lower, the likelier it is to fail a test. */
  readonly rank: number;
}

/** A delay that has taken place. */
export interface AppliedDelay {
  readonly lateness: Lateness;
  /** What a message calls the thing that was late: "write". For a stall, its moment. */
  readonly noun: string;
  readonly time: number;
  /** The user's line, and those of the test that led to it. */
  readonly lines: readonly Location[];
  /** Of the test's timers that ran meanwhile, the last to fire. */
  readonly overtakenBy?: { readonly time: number; readonly location: Location } | undefined;
  readonly wasJoined?: boolean | undefined;
}

export interface FailureSummary {
  readonly message: string;
  readonly location: Location | undefined;
}

/** How one test did in one round. Those that were skipped, or are meant to fail, have none. */
export interface TestResult {
  readonly test: string;
  readonly file: string;
  readonly names: TestNames;
  readonly level: FindingLevel;
  readonly duration: number;
  /** The longest of its timers that a delay could outlast. */
  readonly longestTimer: number;
  readonly spots: readonly Spot[];
  readonly applied: readonly AppliedDelay[];
  readonly failure?: FailureSummary | undefined;
  /** The other tests whose delays may have touched this one, and so may be to blame for its failure. */
  readonly otherSuspects: readonly string[];
}

export function idOf(text: string): string {
  return hashOf(text).toString(36);
}

export function currentPlan(): RoundPlan {
  return threadSingleton('plan', () => {
    const file = commandSettings().round?.planFile ?? '';
    const text = readSource(file);
    if (text === undefined) throw new Error(`The plan of --shake was removed during the run: ${file}`);
    return JSON.parse(text) as RoundPlan;
  });
}

/** The path of `file` as it is on any machine. */
export function portablePath(file: string): string {
  return pathFrom(currentPlan().root, file);
}
