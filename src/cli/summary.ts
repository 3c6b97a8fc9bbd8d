import type { AuditGap, TallyEntry } from '../guard/report/entries.js';
import { printToStderr } from '../guard/report/stderr.js';
import { collectTally, printStuckSteps } from '../guard/report/tally.js';
import { Map, Math } from '../runtime/builtins.js';
import { count, showTime } from '../runtime/show.js';
import { findingKinds } from '../scope/settings.js';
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

/** Prints what the workers counted and removes their file. Returns whether a failure escaped the runner's report. */
export function summarise(tallyFile: string, expectsTests: boolean): boolean {
  const entries = collectTally(tallyFile);
  if (!entries) {
    printToStderr(`\nwhenready: no summary, because ${tallyFile} was removed during the run.`);
    return false;
  }
  printStuckSteps(entries);
  const countOf = (type: TallyEntry['type']): number => entries.filter((entry) => entry.type === type).length;
  const tests = countOf('test');
  const findings = entries.filter((entry) => entry.type === 'finding');
  const troubles = [
    countOf('timeout') > 0 && `${count(countOf('timeout'), 'timeout')} explained`,
    countOf('start') > countOf('end') && 'the run was cut short',
    countOf('fault') > 0 && 'the guard itself failed',
  ].filter(Boolean);
  const notes = [
    [countOf('not held'), 'test', "not held for work in flight, which was left to the runner's detector of leaks"],
    [countOf('outstanding'), 'error', 'failed the run, though no test is failed for it'],
    [countOf('kept'), 'uncaught error', 'kept from the runner, which might have failed the run without whenready'],
    [countOf('filtered'), 'uncaught error', "left to the runner's own settings for ignoring errors"],
  ] as const;

  if (tests > 0 || troubles.length > 0) {
    const results = [...countFindings(findings), ...troubles];
    const lines = [
      ...listFindings(findings),
      ...describeGaps(entries.flatMap((entry) => (entry.type === 'unaudited' ? entry.gap : []))),
      ...notes.flatMap(([amount, noun, text]) => (amount > 0 ? `${count(amount, noun)} ${text}` : [])),
      ...describeSleep(entries),
      ...describeOverdue(entries.flatMap((entry) => (entry.type === 'overdue' ? entry.text : []))),
    ];
    const headline = `whenready: ${count(tests, 'test')} guarded, ${results.join(', ') || 'no findings'}`;
    printToStderr(['', headline, ...lines.map((line) => `  ${line}`)].join('\n'));
  } else if (expectsTests) {
    printToStderr(`\n${explainNoTests(entries)}`);
  }
  return countOf('unreported') > 0;
}

type FindingEntry = Extract<TallyEntry, { type: 'finding' }>;

const labelOf = ({ kind, level }: Pick<FindingEntry, 'kind' | 'level'>): string =>
  level === 'warn' ? `${kind} (warning)` : kind;

function countEach<T>(items: readonly T[]): Map<T, number> {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

function countFindings(findings: readonly FindingEntry[]): string[] {
  const counts = countEach(findings.map(labelOf));
  return findingKinds
    .flatMap((kind) => [labelOf({ kind, level: 'error' }), labelOf({ kind, level: 'warn' })])
    .flatMap((label) => (counts.has(label) ? `${counts.get(label)} ${label}` : []));
}

function listFindings(findings: readonly FindingEntry[]): string[] {
  const width = findings.reduce((widest, { place }) => Math.max(widest, Math.min(place.length, 60)), 0);
  const sorted = findings.toSorted((a, b) => a.place.localeCompare(b.place, 'en', { numeric: true }));
  const lines = countEach(sorted.map((finding) => `${finding.place.padEnd(width)}  ${labelOf(finding)}`));
  return [...lines].map(([line, times]) => (times > 1 ? `${line}, ${times} times` : line));
}

function describeGaps(gaps: readonly AuditGap[]): string[] {
  if (gaps.length === 0) return [];
  const reasons = [...countEach(gaps)].map(([gap, amount]) => `${amount} ${GAPS[gap]}`);
  return [`${count(gaps.length, 'test')} not audited for unreached assertions: ${reasons.join(', ')}`];
}

function describeSleep(entries: readonly TallyEntry[]): string[] {
  const total = (type: 'slept' | 'skipped'): number =>
    entries.reduce((sum, entry) => sum + (entry.type === type && 'time' in entry ? entry.time : 0), 0);
  if (entries.some(({ type }) => type === 'shared clock')) return [`skipped ${showTime(total('skipped'))} of sleep`];
  const slept = total('slept');
  return slept > LONG_SLEEP ? [`the tests slept for ${showTime(slept)}, which --clock virtual would skip`] : [];
}

function describeOverdue(texts: readonly string[]): string[] {
  const lines = texts.slice(0, OVERDUE_LISTED).map((text) => `would time out on real time: ${text}`);
  return texts.length > lines.length ? [...lines, `so would ${texts.length - lines.length} more`] : lines;
}
