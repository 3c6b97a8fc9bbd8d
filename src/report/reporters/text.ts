import { Map, Math, Set } from '../../platform/builtins.js';
import { count, type Location, showTime } from '../../platform/index.js';
import { findingKinds } from '../../scope/index.js';
import type { AuditGap, FindingRecord, OverdueStep } from '../events.js';
import type { RunReport } from '../fold.js';
import { explainNoTests } from './no-tests.js';

const GAPS: Record<AuditGap, string> = {
  'no source': 'whose source could not be found or read',
  'no body': 'whose body is not written in the call that registers it',
  'shared body': 'whose body other tests may share',
  'too many assertions': 'with too many assertions',
};

/** In milliseconds: a run that has slept for longer is told of the virtual clock. */
const LONG_SLEEP = 10_000;

const OVERDUE_LISTED = 10;

/** The summary for the terminal. It is empty for a run that had no tests, and was not meant to. */
export function textReport(run: RunReport, expectsTests = true): string {
  const { tests, findings, counts } = run;
  const troubles = [
    counts.timeout > 0 && `${count(counts.timeout, 'timeout')} explained`,
    run.wasCutShort && 'the run was cut short',
    counts.fault > 0 && 'the guard itself failed',
  ].filter(Boolean);
  if (tests === 0 && troubles.length === 0) return expectsTests ? explainNoTests(run) : '';
  const notes = [
    [counts['not held'], 'test', "not held for work in flight, which was left to the runner's detector of leaks"],
    [counts.outstanding, 'error', 'failed the run, though no test is failed for it'],
    [counts.kept, 'uncaught error', 'kept from the runner, which might have failed the run without whenready'],
    [counts.filtered, 'uncaught error', "left to the runner's own settings for ignoring errors"],
  ] as const;
  const lines = [
    ...listFindings(findings),
    ...describeGaps(run.gaps),
    ...notes.flatMap(([amount, noun, text]) => (amount > 0 ? `${count(amount, noun)} ${text}` : [])),
    ...describeSleep(run),
    ...listOverdue(run.overdue),
  ];
  const results = [...countFindings(findings), ...troubles].join(', ') || 'no findings';
  return [`whenready: ${count(tests, 'test')} guarded, ${results}`, ...lines.map((line) => `  ${line}`)].join('\n');
}

export function showLocation({ file, line, column }: Location): string {
  return `${file}:${line}:${column}`;
}

const labelOf = ({ kind, level }: Pick<FindingRecord, 'kind' | 'level'>): string =>
  level === 'warn' ? `${kind} (warning)` : kind;

function countEach<T>(items: readonly T[]): Map<T, number> {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

function countFindings(findings: readonly FindingRecord[]): string[] {
  const counts = countEach(findings.map(labelOf));
  return findingKinds
    .flatMap((kind) => [labelOf({ kind, level: 'error' }), labelOf({ kind, level: 'warn' })])
    .flatMap((label) => (counts.has(label) ? `${counts.get(label)} ${label}` : []));
}

function describeGaps(gaps: readonly AuditGap[]): string[] {
  if (gaps.length === 0) return [];
  const reasons = [...countEach(gaps)].map(([gap, amount]) => `${amount} ${GAPS[gap]}`);
  return [`${count(gaps.length, 'test')} not audited for unreached assertions: ${reasons.join(', ')}`];
}

function listFindings(findings: readonly FindingRecord[]): string[] {
  const rows = findings.map(({ location, name, ...rest }) => ({
    place: location ? showLocation(location) : `"${name}"`,
    label: labelOf(rest),
  }));
  const width = rows.reduce((widest, { place }) => Math.max(widest, Math.min(place.length, 60)), 0);
  rows.sort((a, b) => a.place.localeCompare(b.place, 'en', { numeric: true }));
  const lines = countEach(rows.map(({ place, label }) => `${place.padEnd(width)}  ${label}`));
  return [...lines].map(([line, times]) => (times > 1 ? `${line}, ${times} times` : line));
}

function describeSleep({ slept, skipped }: RunReport): string[] {
  if (skipped !== undefined) return [`skipped ${showTime(skipped)} of sleep`];
  return slept > LONG_SLEEP ? [`the tests slept for ${showTime(slept)}, which --clock virtual would skip`] : [];
}

function listOverdue(steps: readonly OverdueStep[]): string[] {
  const lines = steps.slice(0, OVERDUE_LISTED).map((step) => `would time out on real time: ${describeOverdue(step)}`);
  return steps.length > lines.length ? [...lines, `so would ${steps.length - lines.length} more`] : lines;
}

export function describeOverdue({ label, location, time, timeout }: OverdueStep): string {
  const where = location ? ` at ${showLocation(location)}` : '';
  return `${label}${where} takes ${showTime(time)}, and its timeout is ${showTime(timeout)}`;
}

/** A finding of `--shake` in full, since no runner has shown it. Its related lines are labelled with their causes. */
export function describeShaken({ kind, level, name, related, thrown, fix, replay }: FindingRecord): string {
  const causes = [...new Set(related.map(({ label }) => label))].flatMap((cause, index) => [
    `${index === 0 ? `"${name}" fails` : 'and'} if ${cause}:`,
    ...related.flatMap((line) => (line.label === cause ? `  ${showLocation(line)}  ${line.code}` : [])),
  ]);
  const lines = [...causes, `Then: ${thrown}`, `Fix: ${fix}`, ...(replay ? [`Replay: ${replay}`] : [])];
  return `${level === 'warn' ? 'Warning: ' : ''}[whenready ${kind}] ${lines.join('\n')}`;
}
