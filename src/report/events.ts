// What the processes and threads of a run tell the command. Begin here. `event-log.ts` carries the events, `fold.ts` makes
// a `RunReport` of them, and each of the `reporters` is a function of that.

/** A line that explains a finding, such as the one that started the work. */
export interface RelatedLine extends Location {
  readonly label: string;
  readonly code: string;
}

/** One finding in one test. Its paths are relative to the root of the run. */
export interface FindingRecord {
  readonly kind: FindingKind;
  readonly level: 'error' | 'warn';
  /** The file that the runner has loaded for the test. */
  readonly file: string;
  /** The titles from the outermost suite in, and the test's name as its runner joins them. */
  readonly titles: readonly string[];
  readonly name: string;
  /** The user's line, which may be in another file. */
  readonly location: Location | undefined;
  readonly problem: string;
  /** The message of what the user's code threw. */
  readonly thrown?: string | undefined;
  readonly fix: string;
  readonly related: readonly RelatedLine[];
  /** The command that repeats a finding of `--shake`. */
  readonly replay?: string | undefined;
}

/** A step that the shared clock has kept from its timeout. Times are milliseconds. */
export interface OverdueStep {
  readonly label: string;
  readonly location: Location | undefined;
  readonly time: number;
  readonly timeout: number;
}

/** A step that is taking long, and what to say if the run is stopped. The same id with neither says that it has ended. */
export interface StuckStep {
  readonly id: string;
  readonly label?: string;
  readonly report?: string;
}
import type { Location } from '../platform/index.js';
import type { FindingKind } from '../scope/index.js';

/** Why the guard could not tell whether all of a test's assertions ran. */
export type AuditGap = 'no source' | 'no body' | 'shared body' | 'too many assertions';

export type RunEvent =
  | { readonly type: 'test' | 'timeout' | 'shared clock' }
  | { readonly type: 'finding'; readonly finding: FindingRecord }
  /** The milliseconds for which a step waited for real timers, or that the shared clock saved it. */
  | { readonly type: 'slept' | 'skipped'; readonly time: number }
  | { readonly type: 'overdue'; readonly step: OverdueStep }
  | { readonly type: 'unaudited'; readonly gap: AuditGap }
  /** A test whose work in flight was left to the runner's detector of leaks. */
  | { readonly type: 'not held' }
  | ({ readonly type: 'stuck' } & StuckStep)
  /** The guard has got into a runner, or that runner has given tests to something which the guard cannot get into. */
  | { readonly type: 'reached' | 'out of reach' }
  | { readonly type: 'failed to load'; readonly what: string }
  /** A file's tests have started or ended. One without the other shows a run that was cut short. */
  | { readonly type: 'start' | 'end' }
  /** An uncaught error that a warning kept from the runner, or that was left to the runner's own filter. */
  | { readonly type: 'kept' | 'filtered' }
  /** A failure that no test accounts for, and a fault of our own. */
  | { readonly type: 'outstanding' | 'fault' }
  /** A test that the guard has failed for good, and a failure that no runner could be told of. */
  | { readonly type: 'failed' | 'unreported'; readonly processes: readonly [own: number, parent: number] };
