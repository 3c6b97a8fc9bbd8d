import { JSON, Map, Math } from '../../platform/builtins.js';
import { count, type Location, showTime } from '../../platform/index.js';
import { findingKinds } from '../../scope/index.js';
import { type BaselineEntry, totalOf } from '../baseline.js';
import { type AuditGap, auditGaps, type FindingRecord, type OverdueStep } from '../events.js';
import { type Allowance, newFindings, type RunReport } from '../run-report.js';
import { explainNoTests } from './no-tests.js';
import { describeOtherPlatforms } from './other-platforms.js';

const GAPS: Record<AuditGap, string> = {
  'no source': 'whose source could not be found or read',
  'no body': 'whose body is not written in the call that registers it',
  'shared body': 'whose body other tests may share',
  'too many assertions': 'with too many assertions',
};

/** In milliseconds: a run that has slept for longer is told of the virtual clock. */
const LONG_SLEEP = 10_000;

const MOST_LISTED = 10;

/** The summary for the terminal. It is empty for a run that had no tests, and was not meant to. */
export function textReport(run: RunReport, expectsTests = true): string {
  const { tests, counts } = run;
  const timeouts = run.hangs.filter(({ ending, location }) => ending === 'timeout' && location).length;
  const troubles = [
    timeouts > 0 && `${count(timeouts, 'timeout')} explained`,
    run.wasCutShort && 'the run was cut short',
    counts.fault > 0 && 'the guard itself failed',
  ].filter(Boolean);
  const elsewhere = describeOtherPlatforms(run);
  if (tests === 0 && troubles.length === 0) {
    const isExplained = elsewhere.length > 0 && run.failedToLoad.length === 0;
    return expectsTests ? [...(isExplained ? [] : [explainNoTests(run)]), ...elsewhere].join('\n') : '';
  }
  const notes = [
    [counts['not held'], 'test', "not held for work in flight, which was left to the runner's detector of leaks"],
    [counts.outstanding, 'error', 'failed the run, though no test is failed for it'],
    [counts.kept, 'uncaught error', 'kept from the runner, which might have failed the run without whenready'],
    [counts.filtered, 'uncaught error', "left to the runner's own settings for ignoring errors"],
  ] as const;
  const lines = [
    ...listFindings(newFindings(run)),
    ...listFixed(run.fixed ?? []),
    ...describeAllows(run.allows),
    ...describeGaps(run.gaps),
    ...notes.flatMap(([amount, noun, text]) => (amount > 0 ? `${count(amount, noun)} ${text}` : [])),
    ...describeSleep(run),
    ...listOverdue(run.overdue),
  ];
  const results = [...resultsOf(run), ...troubles].join(', ') || 'no findings';
  return [
    `whenready: ${count(tests, 'test')} guarded, ${results}`,
    ...lines.map((line) => `  ${onOneLine(line)}`),
    ...elsewhere,
  ].join('\n');
}

/** The counts of the headline: "2 late-failure", or with a baseline "1 new, 30 known, 2 fixed". */
export function resultsOf(run: RunReport): string[] {
  const [fresh, fixed] = [newFindings(run), totalOf(run.fixed ?? [])];
  const known = run.findings.length - fresh.length;
  if (known + fixed === 0 && (!run.fixed || fresh.length === 0)) return countFindings(fresh);
  return [`${fresh.length} new`, `${known} known`, ...(fixed > 0 ? [`${fixed} fixed`] : [])];
}

/** A title may have any character in it. */
export function onOneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (character) =>
    character < ' ' ? JSON.stringify(character).slice(1, -1) : ' ',
  );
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

export function countFindings(findings: readonly FindingRecord[]): string[] {
  const counts = countEach(findings.map(labelOf));
  return findingKinds
    .flatMap((kind) => [labelOf({ kind, level: 'error' }), labelOf({ kind, level: 'warn' })])
    .flatMap((label) => (counts.has(label) ? `${counts.get(label)} ${label}` : []));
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

function listFixed(fixed: readonly BaselineEntry[]): string[] {
  const lines = fixed
    .slice(0, MOST_LISTED)
    .map(({ file, test, kind }) => `fixed: ${kind} in ${file}, "${test.join(' > ')}"`);
  const rest = fixed.length > lines.length ? [`and ${fixed.length - lines.length} more`] : [];
  return [...lines, ...rest];
}

function describeAllows(allows: readonly Allowance[]): string[] {
  const excused = allows.reduce((sum, allow) => sum + allow.excused, 0);
  return [
    ...(excused > 0 ? [`${count(excused, 'finding')} excused by allow()`] : []),
    ...allows.flatMap(({ kind, location, isUnused }) =>
      isUnused ? `${showLocation(location)}  allow('${kind}') excused nothing in this run` : [],
    ),
  ];
}

function describeGaps(gaps: RunReport['gaps']): string[] {
  const amounts = auditGaps.flatMap((gap) => (gaps[gap] ? { gap, amount: gaps[gap] } : []));
  const total = amounts.reduce((sum, { amount }) => sum + amount, 0);
  const reasons = amounts.map(({ gap, amount }) => `${amount} ${GAPS[gap]}`);
  return total > 0 ? [`${count(total, 'test')} not audited for unreached assertions: ${reasons.join(', ')}`] : [];
}

function describeSleep({ slept, skipped }: RunReport): string[] {
  if (skipped !== undefined) return [`skipped ${showTime(skipped)} of sleep`];
  return slept > LONG_SLEEP ? [`the tests slept for ${showTime(slept)}, which --clock virtual would skip`] : [];
}

function listOverdue(steps: readonly OverdueStep[]): string[] {
  const lines = steps.slice(0, MOST_LISTED).map((step) => `would time out on real time: ${describeOverdue(step)}`);
  return steps.length > lines.length ? [...lines, `so would ${steps.length - lines.length} more`] : lines;
}

export function describeOverdue({ label, location, time, timeout }: OverdueStep): string {
  const where = location ? ` at ${showLocation(location)}` : '';
  return `${label}${where} takes ${showTime(time)}, and its timeout is ${showTime(timeout)}`;
}

/** A finding of `--shake` in full, since no runner has shown it. One that quotes no failure is a warning of one line. */
export function describeShaken({
  kind,
  level,
  problem,
  location,
  related,
  thrown,
  fix,
  replay,
}: FindingRecord): string {
  const lines =
    thrown === undefined
      ? [`${onOneLine(problem)}${location ? ` (${showLocation(location)})` : ''}`]
      : [
          onOneLine(problem),
          ...related.map((line) => `  ${showLocation(line)}  ${line.code}`),
          `Then: ${thrown}`,
          `Fix: ${fix}`,
        ];
  return `${level === 'warn' ? 'Warning: ' : ''}[whenready ${kind}] ${[...lines, ...(replay ? [`Replay: ${replay}`] : [])].join('\n')}`;
}
