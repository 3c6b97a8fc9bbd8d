// What the processes and threads of a run tell the command. Begin here. `event-log.ts` carries the events, `fold.ts` makes
// a `RunReport` of them, and each of the `reporters` is a function of that.

/** A line that explains a finding, such as the one that started the work. */
export interface RelatedLine extends Location {
  readonly label: string;
  readonly code: string;
}

/** One finding in one test. Its paths are absolute in an event, and relative to the root in a `RunReport`. */
export interface FindingRecord {
  readonly kind: FindingKind;
  readonly level: 'error' | 'warn';
  /** Whether the baseline has it. */
  readonly isKnown: boolean;
  /** Whether the runner has shown it in an annotation of its own, as it may for a test that fails. */
  readonly isAnnotated?: boolean;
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
  readonly location?: Location | undefined;
  /** Whether its own process has printed the report. */
  readonly isPrinted?: boolean;
}
import type { Location } from '../platform/index.js';
import type { FindingKind } from '../scope/index.js';
import type { BaselineKey } from './baseline.js';

export const auditGaps = ['no source', 'no body', 'shared body', 'too many assertions'] as const;

/** Why the guard could not tell whether all of a test's assertions ran. */
export type AuditGap = (typeof auditGaps)[number];

/** A step that has timed out or never ended, with the report on what it waited for. */
export interface Hang {
  readonly label: string;
  readonly ending: 'timeout' | 'stopped';
  /** The innermost line of the user's that the report names. */
  readonly location: Location | undefined;
  readonly report: string;
}

/** One try of one test. The numbers count in its thread. */
export interface Attempt {
  readonly test: number;
  readonly attempt: number;
  /** For a runner that runs a test again in other processes: what tells the test from any other, in all of them. */
  readonly id?: string | undefined;
}

/** How a finding counts in a baseline. */
export interface Charge extends Attempt {
  readonly kind: FindingKind;
  /** One finding stands for all the unreached assertions of its test. */
  readonly count: number;
}

/** The process of an event, and that one's parent. */
type Processes = readonly [own: number, parent: number];

/** `run` tells one run of a file from any other. A runner that does not isolate its files has one for them all. */
export type RunEvent = EventBody & { readonly run: string };

export type EventBody =
  /** A runner may run one file once for each `project`. A test with an `id` has an event for each try. */
  | {
      readonly type: 'test';
      readonly file: string;
      readonly project?: string | undefined;
      readonly id?: string | undefined;
    }
  | { readonly type: 'shared clock' | 'watching' }
  | { readonly type: 'timeout'; readonly hang: Hang }
  /** The runner of this process writes annotations for GitHub. */
  | { readonly type: 'annotates'; readonly pid: number }
  /** A test that the baseline has for `kind`, and whether it has been looked through for all findings of that kind. */
  | ({ readonly type: 'rechecked'; readonly isSure: boolean } & BaselineKey)
  /** A call of `allow`, and whether it has excused a finding. That is unknown if the test was not audited. */
  | {
      readonly type: 'allow';
      readonly kind: FindingKind;
      readonly location: Location;
      readonly hasExcused?: boolean | undefined;
    }
  | {
      readonly type: 'finding';
      readonly finding: FindingRecord;
      readonly charge?: Charge | undefined;
      readonly processes?: Processes;
    }
  /** The milliseconds for which a step waited for real timers, or that the shared clock saved it. */
  | { readonly type: 'slept' | 'skipped'; readonly time: number }
  | { readonly type: 'overdue'; readonly step: OverdueStep }
  | { readonly type: 'unaudited'; readonly gap: AuditGap }
  /** A test whose work in flight was left to the runner's detector of leaks. */
  | { readonly type: 'not held' }
  | ({ readonly type: 'stuck' } & StuckStep)
  /** The guard has got into a runner, or that runner has given tests to something which the guard cannot get into. */
  | { readonly type: 'reached' | 'out of reach' }
  /** A file ran in a browser, or the command has started the test runner of Bun or Deno. */
  | { readonly type: 'in browser' | 'on bun' | 'on deno' }
  /** A runner cannot do what the command asks for, and the user has been told why. */
  | { readonly type: 'refused' }
  | { readonly type: 'failed to load'; readonly what: string }
  /** A file's tests have started or ended. One without the other shows a run that was cut short. */
  | { readonly type: 'start' | 'end' }
  /** An uncaught error that a warning kept from the runner, or that was left to the runner's own filter. */
  | { readonly type: 'kept' | 'filtered' }
  /** A failure that no test accounts for, and a fault of our own. */
  | { readonly type: 'outstanding' | 'fault' }
  /** A test that the guard has failed for good, and a failure that no runner could be told of. */
  | { readonly type: 'failed' | 'unreported'; readonly processes: Processes };
