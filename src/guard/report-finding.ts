// From a finding to the user. `levels.ts` says whether it fails the test, and `finding-error.ts` makes its error. Its
// record goes to the command as an event.
import { stripVTControlCharacters } from '../node/builtins.js';
import { safeCodeAt } from '../node/hangs/job-list.js';
import { printToStderr } from '../node/index.js';
import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { isUserFile, messageOf } from '../platform/index.js';
import { emitEvent, type FindingRecord, locationInRun, pathInRun } from '../report/index.js';
import { toError } from './finding-error.js';
import type { Finding } from './findings/finding.js';
import { failsOn, isWanted } from './levels.js';
import type { TestNames } from './test-listener.js';

/** The test that findings are about. */
export interface Subject extends TestNames {
  readonly scope: TrackedScope;
  /** Whether it is only watched, so that every finding is a warning. */
  readonly isObserving: boolean;
  readonly reporterShowsCode: boolean;
}

/** Emits a finding. Prints it if it is a warning, and returns it if it is an error. */
export function reportFinding(finding: Finding, subject: Subject): Error[] {
  const { scope, isObserving, reporterShowsCode } = subject;
  if (!isWanted(finding.kind, scope)) return [];
  const level = failsOn(finding.kind, scope) && !isObserving && !finding.isWarning ? 'error' : 'warn';
  emitFinding(finding, level, subject);
  if (level === 'error') return [toError(finding, !reporterShowsCode)];
  const { name, stack = '' } = toError(finding, true);
  printToStderr(`\nWarning in "${subject.name}": ${stack.slice(name.length + 2)}\n`);
  return [];
}

export function emitFinding(finding: Finding, level: FindingRecord['level'], { file, titles, name }: TestNames): void {
  const { kind, frames, problem, thrown, fix, related = [] } = finding;
  const guilty = frames.find((frame) => isUserFile(frame.file));
  const record: FindingRecord = {
    kind,
    level,
    file: pathInRun(file ?? ''),
    titles,
    name,
    location: guilty && locationInRun(guilty),
    problem,
    thrown: thrown && stripVTControlCharacters(messageOf(thrown.error)),
    fix,
    related: related.map(([label, location]) => ({ label, ...locationInRun(location), code: safeCodeAt(location) })),
  };
  emitEvent({ type: 'finding', finding: record });
}
