// What the processes and threads of a run tell the command, for its summary.
import type { FindingKind } from '../../scope/settings.js';

/** Why the guard could not tell whether all of a test's assertions ran. */
export type AuditGap = 'no source' | 'no body' | 'shared body' | 'too many assertions';

export type TallyEntry =
  | { readonly type: 'test' | 'timeout' | 'shared clock' }
  | { readonly type: 'finding'; readonly kind: FindingKind; readonly level: 'error' | 'warn'; readonly place: string }
  /** The milliseconds for which a step waited for real timers, or that the shared clock saved it. */
  | { readonly type: 'slept' | 'skipped'; readonly time: number }
  /** A step that the shared clock has kept from its timeout. */
  | { readonly type: 'overdue'; readonly text: string }
  | { readonly type: 'unaudited'; readonly gap: AuditGap }
  /** A test whose work in flight was left to the runner's detector of leaks. */
  | { readonly type: 'not held' }
  /** A step that is taking long, and what to say if the run is stopped. The same id with no report says that it has ended. */
  | { readonly type: 'stuck'; readonly id: string; readonly report?: string; readonly label?: string }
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
