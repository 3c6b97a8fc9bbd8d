// From a finding to the user. `levels.ts` and `known-findings.ts` say whether it fails the test, and `finding-error.ts`
// makes its error. Its record goes to the command as an event.
import { stripVTControlCharacters } from '../node/builtins.js';
import { safeCodeAt } from '../node/hangs/job-list.js';
import { printToStderr } from '../node/index.js';
import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { isUserFile, messageOf, placeOf, prefaced, type Trace, tracedFrames } from '../platform/index.js';
import {
  type Attempt,
  type Charge,
  commandSettings,
  emitEvent,
  type FindingRecord,
  ownProcesses,
} from '../report/index.js';
import type { FindingKind } from '../scope/index.js';
import { toError } from './finding-error.js';
import type { Finding } from './findings/finding.js';
import { takeKnown } from './known-findings.js';
import { failRun } from './ledger.js';
import { failsOn, isLookedFor, isWanted, modeOf } from './levels.js';
import type { TestNames } from './test-listener.js';

/** The try of a test that findings are about. */
export interface Subject extends TestNames, Attempt {
  readonly scope: TrackedScope;
  /** Whether it is neither held nor failed, and its uncaught errors go on to the runner. */
  readonly isObserving: boolean;
  readonly reporterShowsCode: boolean;
}

/** Emits a finding. Prints it if it is a new warning, and gives its error if that is to fail the test. */
export function reportFinding(
  finding: Finding,
  subject: Subject,
): { readonly errors: Error[]; readonly isKnown: boolean } {
  const { scope, isObserving, reporterShowsCode } = subject;
  const { kind } = finding;
  if (isLookedFor(kind, scope)) emitAllows(kind, scope.allowed.get(kind)?.slice(0, 1) ?? [], true);
  if (!isWanted(kind, scope)) return { errors: [], isKnown: false };
  const isError = failsOn(kind, scope) && !finding.isWarning && !(isObserving && modeOf(scope) === 'observe');
  const isKnown = emitFinding(finding, isError ? 'error' : 'warn', subject);
  if (isKnown) return { errors: [], isKnown };
  if (isError && !isObserving) return { errors: [toError(finding, !reporterShowsCode)], isKnown };
  const error = toError(finding, true);
  if (isError) failForObserved(subject, error);
  else printToStderr(`\nWarning in "${subject.name}": ${error.stack?.slice(error.name.length + 2)}\n`);
  return { errors: [], isKnown };
}

/** For a test that is observed only because of its known late failure. */
export function failForObserved({ name }: TestNames, error: unknown): void {
  failRun(
    prefaced(
      `The test "${name}" fails the run. It has a known late-failure, and so could not be failed itself.`,
      error,
    ),
  );
}

/** Gives whether it is known. */
export function emitFinding(finding: Finding, level: FindingRecord['level'], subject: Subject): boolean {
  const { kind, frames, problem, thrown, fix, related = [], count = 1 } = finding;
  const { file = '', titles, name, test, attempt, id } = subject;
  const known = finding.isNeverKnown ? undefined : knownAs(finding, subject);
  if (!commandSettings().eventFile) return known !== undefined;
  const guilty = frames.find((frame) => isUserFile(frame.file));
  const record: FindingRecord = {
    kind,
    level,
    isKnown: known !== undefined,
    file,
    titles,
    name,
    location: guilty && placeOf(guilty),
    problem,
    thrown: thrown && stripVTControlCharacters(messageOf(thrown.error)).slice(0, LONGEST_THROWN),
    fix,
    related: related.map(([label, location]) => ({ label, ...placeOf(location), code: safeCodeAt(location) })),
  };
  const charge = finding.isNeverKnown ? undefined : { test, attempt, id, ...(known ?? { kind, count }) };
  emitEvent({ type: 'finding', finding: record, charge, processes: ownProcesses() });
  return record.isKnown;
}

const LONGEST_THROWN = 5000;

function knownAs({ kind, count = 1 }: Finding, subject: Subject): Pick<Charge, 'kind' | 'count'> | undefined {
  if (takeKnown(subject, kind, count)) return { kind, count };
  // With no hold, teardown may stop a check that would have run late, or make one fail that would have passed.
  const others = subject.isObserving && LATE_KINDS.includes(kind) ? LATE_KINDS.filter((each) => each !== kind) : [];
  const other = others.find((each) => takeKnown(subject, each, 1));
  return other ? { kind: other, count: 1 } : commandSettings().updatesBaseline ? { kind, count } : undefined;
}

const LATE_KINDS: readonly FindingKind[] = ['late-failure', 'late-assertion', 'unreached-assertion'];

/** `hasExcused` is unknown for a test that was not audited. */
export function emitAllows(kind: FindingKind, calls: readonly Trace[], hasExcused: boolean | undefined): void {
  for (const call of commandSettings().eventFile ? calls : []) {
    const [frame] = tracedFrames(call);
    if (frame) emitEvent({ type: 'allow', kind, location: placeOf(frame), hasExcused });
  }
}
