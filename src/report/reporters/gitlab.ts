import { JSON } from '../../platform/builtins.js';
import type { RunReport } from '../run-report.js';
import { findingsForCi } from './for-ci.js';

/** A Code Quality report of GitLab. */
export function gitlabReport(run: RunReport, prefix: string): string {
  const issues = findingsForCi(run, prefix).map(({ kind, level, place, message, fingerprint }) => ({
    description: message,
    check_name: `whenready/${kind}`,
    fingerprint,
    severity: level === 'error' ? 'major' : 'minor',
    location: { path: place.file, lines: { begin: place.line } },
  }));
  return `${JSON.stringify(issues, undefined, 2)}\n`;
}
