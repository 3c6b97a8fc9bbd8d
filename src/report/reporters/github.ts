// Annotations and a step summary for GitHub Actions.
import { stripVTControlCharacters } from '../../node/builtins.js';
import { builtinModule } from '../../node/index.js';
import { Math, Object } from '../../platform/builtins.js';
import { count } from '../../platform/index.js';
import type { RunReport } from '../run-report.js';
import { findingsForCi } from './for-ci.js';
import { onOneLine, resultsOf, showLocation } from './text.js';

/** GitHub shows so many annotations of each level for a step, and drops a step's summary of more than so many bytes. */
const MOST_ANNOTATIONS = 10;
export const LARGEST_SUMMARY = 2 ** 20;

const escapeData = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string): string => text.replace(/[%\r\n:,]/g, encodeURIComponent);

export function githubAnnotations(run: RunReport, prefix: string): string {
  const findings = findingsForCi(run, prefix).filter(({ isAnnotated }) => !isAnnotated);
  const commands = Object.entries({ error: 'error', warn: 'warning' }).flatMap(([level, command]) =>
    findings
      .filter((finding) => finding.level === level)
      .slice(0, MOST_ANNOTATIONS)
      .map(
        ({ kind, place: { file, line, column }, message }) =>
          `::${command} file=${escapeProperty(file)},line=${line},col=${column},title=whenready ${kind}::${escapeData(message)}`,
      ),
  );
  const left = findings.length - commands.length;
  if (left > 0)
    commands.push(
      `::notice title=whenready::${count(left, 'more finding')} did not fit here. See the summary of this job.`,
    );
  return commands.join('\n');
}

/** Any text, so that none of it is read as Markdown or HTML. */
function literal(text: string): string {
  const line = onOneLine(text);
  const fence = '`'.repeat(1 + (line.match(/`+/g) ?? []).reduce((most, { length }) => Math.max(most, length), 0));
  return line.startsWith('`') || line.endsWith('`') || line === '' ? `${fence} ${line} ${fence}` : fence + line + fence;
}

/** Our own sentences, which may quote a title or code. */
function escaped(text: string): string {
  return onOneLine(text).replace(/[\\`*_[\]<>&~|$@#!]|:(?=\S)|(?<=www)\./gi, '\\$&');
}

/** Markdown of at most `room` bytes. Errors come first, since the end may be cut. */
export function githubSummary(run: RunReport, prefix: string, room: number = LARGEST_SUMMARY): string {
  const where = run.counts['in browser'] > 0 ? ' on Node' : '';
  const headline = `### whenready: ${count(run.tests, 'test')} guarded${where}, ${resultsOf(run).join(', ') || 'no findings'}\n\n`;
  const findings = findingsForCi(run, prefix).sort((a, b) => Number(a.level === 'warn') - Number(b.level === 'warn'));
  const items = findings.map(
    ({ kind, level, place, titles, problem, thrown, fix, replay }) =>
      [
        `- **${kind}**${level === 'warn' ? ' (warning)' : ''} at ${literal(showLocation(place))}, in ${literal(titles.join(' > '))}`,
        [escaped(problem), thrown && literal(stripVTControlCharacters(thrown).replace(/\s+/g, ' ').slice(0, 300))]
          .filter(Boolean)
          .join(' '),
        `Fix: ${escaped(fix)}`,
        ...(replay ? [`Replay: ${literal(replay)}`] : []),
      ].join('  \n  ') + '\n',
  );
  const { byteLength } = builtinModule('node:buffer').Buffer;
  const ending = (left: number): string => (left > 0 ? `\n${count(left, 'more finding')} did not fit here.\n\n` : '\n');
  let size = byteLength(headline + ending(items.length));
  if (size > room) return '';
  const shown = items.filter((item) => (size += byteLength(item)) <= room);
  return headline + shown.join('') + ending(items.length - shown.length);
}
