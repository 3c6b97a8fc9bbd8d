import type { Scope } from '../scope/scope.js';
import type { Finding } from './finding.js';
import { levelOf } from './levels.js';
import { printToStderr } from './stderr.js';
import { tally } from './tally.js';
import { toError } from './wording.js';

/** Counts a test's findings, prints those that are warnings, and returns those that are errors. */
export function report(
  findings: readonly Finding[],
  scope: Scope,
  testName: string,
  reporterShowsCode: boolean,
): Error[] {
  return findings.flatMap((finding) => {
    const level = levelOf(finding.kind, scope);
    if (level === 'off' || scope.allowed.has(finding.kind)) return [];
    tally(`${level} ${finding.kind}`);
    if (level === 'error') return [toError(finding, !reporterShowsCode)];
    const { name, stack = '' } = toError(finding, true);
    printToStderr(`\nWarning in "${testName}": ${stack.slice(name.length + 2)}\n`);
    return [];
  });
}
