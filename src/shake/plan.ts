// `--shake` runs a suite again and again, and varies something in each test. Begin here, with what the command and the
// runner's workers tell each other. `search.ts` is the command's side, and `worker.ts` the runner's. Each folder is one
// cause of flakes, with a `cause.ts` for the command and a `watcher.ts` for the worker.
import type { TestNames } from '../guard/test-listener.js';
import { pathFrom } from '../node/index.js';
import { Error, JSON } from '../platform/builtins.js';
import { hashOf, type Location, readSource, threadSingleton } from '../platform/index.js';
import { commandSettings } from '../report/index.js';
import type { FindingLevel, ShakeKind } from '../scope/index.js';
import type { Setting, Variation } from './variation.js';

/** What the command asks of one round. Tests, files and spots go by ids that are the same on any machine. */
export interface RoundPlan extends RoundOrders {
  /** The folder in which the command was started. */
  readonly root: string;
  readonly resultFile: string;
}

export interface RoundOrders {
  /** The files to run, if not all. */
  readonly files?: readonly string[] | undefined;
  /** The tests to run. With none, the round is a survey: it runs all, and notes what could be varied in each. */
  readonly tests?: Readonly<Record<string, Orders | undefined>>;
  /** Whether the other tests of those files run too. */
  readonly runsOthers?: boolean;
  readonly setting?: Setting;
  /** For the tests that have none of their own. Without it, random values are left alone. */
  readonly seed?: number | undefined;
}

export interface Orders {
  readonly variation: Variation;
  /** The milliseconds after which the test has failed, if its runner sets no limit. */
  readonly limit?: number;
}

/**
 * How something is late.
 * - `start`, `answer`: an operation takes effect late, or takes effect in time and reports late.
 * - `bytes`, `split`: what a socket or pipe receives comes late, joined with what follows, or half of it does.
 * - `timer`, `stall`: the thread stands still, just before a timer fires or at some other moment.
 */
export type Lateness = 'start' | 'answer' | 'bytes' | 'split' | 'timer' | 'stall';

/** A spot that the survey has found. */
export interface Spot {
  readonly id: string;
  /** The same for all tests that come to the same line, by whatever way. */
  readonly line: string;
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
  /** Whether a real machine hardly ever does this. */
  readonly isRare?: boolean | undefined;
  /** Whether the test's body had ended before it did. */
  readonly outlastedBody?: boolean | undefined;
}

export interface FailureSummary {
  readonly message: string;
  readonly location: Location | undefined;
}

/** Work that one test has left, and that has come while another ran. */
export interface Leftover {
  readonly test: string;
  readonly name: string;
  readonly noun: string;
  readonly lines: readonly Location[];
  /** The milliseconds by which it came later than it would have. */
  readonly lateBy: number;
}

/** What the watchers have seen of one run of a test. */
export interface Observations {
  readonly spots?: readonly Spot[];
  /** The longest of its timers that a delay could outlast. */
  readonly longestTimer?: number;
  readonly applied?: readonly AppliedDelay[];
  /** How often it has read the time, and how many of its timers have fired after the first reading. */
  readonly readings?: number;
  readonly measuredTimers?: number;
  /** The milliseconds into a second of its first reading. */
  readonly phase?: number | undefined;
  /** The lines of its last readings, or of the timer that was early. */
  readonly timeLines?: readonly Location[];
  /** The lines that make dates, in the test or as its file loaded. */
  readonly dateLines?: readonly Location[];
  /** Whether `Date` was a fake, whose dates we do not see. */
  readonly hasFakeDate?: boolean;
  /** Whether it has seen a file's times or heard from another process, and so may know the real time. */
  readonly seesOtherClock?: boolean;
  readonly seed?: number | undefined;
  readonly draws?: readonly { readonly spot: string; readonly lines: readonly Location[] }[];
  /** The lines of the test that change something outside it. */
  readonly changes?: readonly Location[];
  readonly leavesTimer?: boolean;
  readonly leftovers?: readonly Leftover[];
  readonly ports?: readonly { readonly port: number; readonly lines: readonly Location[] }[];
}

/** How one test did in one round. */
export interface Outcome extends Observations {
  readonly test: string;
  readonly failure?: FailureSummary | undefined;
  /** Whether another test may be to blame: one that had failed before it, or that had a delay beside it. */
  readonly isTainted?: boolean;
  /** Set for one that is written ahead of the test, in case that never gets to run. */
  readonly isProvisional?: true;
}

/** Tests that were skipped, or are meant to fail, have none. */
export interface TestResult extends Outcome {
  readonly file: string;
  readonly names: TestNames;
  /** The test that it is a subtest of, or a subtest of a subtest. */
  readonly outermost?: string | undefined;
  readonly levels: Readonly<Record<ShakeKind, FindingLevel>>;
  readonly duration: number;
  /** The tests with the same `id` have run in turn in one realm. Times are real dates. */
  readonly run: { readonly id: string; readonly began: number; readonly soFar: number };
  readonly canRepeat: boolean;
  /** Whether its failure is a finding of the guard. */
  readonly wasFailedByGuard: boolean;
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
