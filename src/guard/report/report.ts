// From a finding to the user. Begin here: `levels.ts` says whether it fails the test, `wording.ts` makes its error, and
// `tally.ts` counts it for the command's summary.
import { formatLocation, isUserFile } from '../../runtime/index.js';
import type { Scope } from '../../scope/scope.js';
import type { Finding } from '../findings/finding.js';
import { failsOn, isWanted } from './levels.js';
import { printToStderr } from './stderr.js';
import { tally } from './tally.js';
import { toError } from './wording.js';

/** The test that findings are about. */
export interface Subject {
  readonly name: string;
  readonly scope: Scope;
  /** Whether it is only watched, so that every finding is a warning. */
  readonly isObserving: boolean;
  readonly reporterShowsCode: boolean;
}

/** Counts a finding. Prints it if it is a warning, and returns it if it is an error. */
export function report(finding: Finding, { name: testName, scope, isObserving, reporterShowsCode }: Subject): Error[] {
  const { kind, frames } = finding;
  if (!isWanted(kind, scope)) return [];
  const level = failsOn(kind, scope) && !isObserving && !finding.isWarning ? 'error' : 'warn';
  const guilty = frames.find(({ file }) => isUserFile(file));
  tally({ type: 'finding', kind, level, place: guilty ? formatLocation(guilty) : `"${testName}"` });
  if (level === 'error') return [toError(finding, !reporterShowsCode)];
  const { name, stack = '' } = toError(finding, true);
  printToStderr(`\nWarning in "${testName}": ${stack.slice(name.length + 2)}\n`);
  return [];
}
