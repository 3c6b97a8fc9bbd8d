import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { evidenceOf, fold } from '../../src/report/fold.ts';
import { textReport } from '../../src/report/reporters/text.ts';
import { mergeReports } from '../../src/report/run-report.ts';
import { finding, reportOf } from './records.ts';
import { entry } from './support.ts';

const ROOT = resolve('/project');
const [A, B] = ['a.js', 'b.js'].map((name) => join(ROOT, name));

/** The events of one run of a file that has one test. */
const runOf = (run, file, ...events) =>
  [{ type: 'start' }, { type: 'test', file }, ...events, { type: 'end' }].map((event) => ({ ...event, run }));
const found = (file, title, { test = 1, attempt = test, ...fields } = {}) => ({
  type: 'finding',
  finding: finding({ file, titles: [title], ...fields }),
  charge: { test, attempt, kind: 'late-failure', count: 1 },
});
const rechecked = (file, title, isSure = true) => ({
  type: 'rechecked',
  file,
  test: [title],
  kind: 'late-failure',
  isSure,
});
const known = (file, title, count = 1) => entry(file, [title], 'late-failure', count);

test('the summary counts the new, the known and the fixed, and lists all but the known', () => {
  const events = runOf('1', A, found(A, 'new'), found(A, 'old', { test: 2, isKnown: true }), rechecked(A, 'old'));
  expect(textReport(fold(events, ROOT, [known('a.js', 'old', 3), known('b.js', 'not run')])).split('\n')).toEqual([
    'whenready: 1 test guarded, 1 new, 1 known, 2 fixed',
    '  a.js:5:3  late-failure',
    '  fixed: late-failure in a.js, "old"',
  ]);
});

test('nothing is fixed if a namesake is in doubt, or the run was cut short', () => {
  const fixedBy = (events) => fold(events, ROOT, [known('a.js', 'old')]).fixed;
  const sure = runOf('1', A, rechecked(A, 'old'));
  expect(fixedBy(sure)).toEqual([known('a.js', 'old')]);
  expect(fixedBy([...sure, ...runOf('2', A, rechecked(A, 'old', false))])).toEqual([]);
  expect(fixedBy([...sure, ...runOf('2', B).slice(0, -1)])).toEqual([]);
});

test('namesakes add up, and neither tries nor projects do', () => {
  const events = [found(A, 'same'), found(A, 'same', { attempt: 2 }), found(A, 'same', { test: 3 })];
  expect(fold(runOf('1', A, ...events), ROOT).findings).toHaveLength(2);
  expect(evidenceOf([...runOf('1', A, ...events), ...runOf('2', A, ...events)], ROOT).found).toEqual([
    known('a.js', 'same', 2),
  ]);
});

test("in watch mode a file's last run replaces its earlier ones, and no other file's", () => {
  const events = [
    { type: 'watching', run: '0' },
    ...runOf('1', A, found(A, 'mended')),
    ...runOf('2', B, found(B, 'left')),
    ...runOf('3', A, found(A, 'planted')),
  ];
  expect(fold(events, ROOT)).toMatchObject({ tests: 2, findings: [{ titles: ['planted'] }, { titles: ['left'] }] });
});

test('an allow is unused only if it has excused nothing in any test or shard', () => {
  const allow = (line, hasExcused) => ({
    type: 'allow',
    kind: 'leak',
    location: { file: A, line, column: 1 },
    hasExcused,
  });
  const shards = [
    runOf('1', A, allow(1, false), allow(2, false), allow(3, false)),
    runOf('1', B, allow(1, true), allow(2)),
  ];
  expect(textReport(mergeReports(shards.map((events) => fold(events, ROOT)))).split('\n')).toEqual([
    'whenready: 2 tests guarded, no findings',
    '  1 finding excused by allow()',
    "  a.js:3:1  allow('leak') excused nothing in this run",
  ]);
});

test('a title stays on its line of the summary', () => {
  const run = reportOf([finding({ location: undefined, name: 'a\n::error::b\x1b[2J' })]);
  expect(textReport(run).split('\n')[1]).toBe('  "a\\n::error::b\\u001b[2J"  late-failure');
});
