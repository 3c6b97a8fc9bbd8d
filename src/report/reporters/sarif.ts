// SARIF 2.1.0, with all that GitHub's code scanning requires.
import { JSON } from '../../platform/builtins.js';
import { findingKinds } from '../../scope/index.js';
import type { RunReport } from '../run-report.js';
import { findingsForCi, KIND_DESCRIPTIONS } from './for-ci.js';

/** GitHub refuses a run with more. */
const MOST_RESULTS = 25_000;

export function sarifReport(run: RunReport, prefix: string): string {
  const rules = findingKinds.map((kind) => {
    const description = { text: KIND_DESCRIPTIONS[kind] };
    const help = { text: `${description.text} The message of each finding ends with its fix.` };
    return { id: kind, shortDescription: description, fullDescription: description, help };
  });
  const findings = findingsForCi(run, prefix).sort((a, b) => Number(a.level === 'warn') - Number(b.level === 'warn'));
  const results = findings
    .slice(0, MOST_RESULTS)
    .map(({ kind, level, place: { file, line, column }, message, fingerprint }) => ({
      ruleId: kind,
      ruleIndex: findingKinds.indexOf(kind),
      level: level === 'error' ? 'error' : 'warning',
      // Brackets would make a link, and braces a placeholder.
      message: { text: message.replace(/[\\[\]]/g, '\\$&').replace(/[{}]/g, '$&$&') },
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri: file.split('/').map(encodeURIComponent).join('/') },
            region: { startLine: line, startColumn: column, endLine: line, endColumn: column + 1 },
          },
        },
      ],
      partialFingerprints: { primaryLocationLineHash: fingerprint },
    }));
  const log = {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'whenready', rules } }, results }],
  };
  return `${JSON.stringify(log, undefined, 2)}\n`;
}
