// The JSON report. A reader passes over the fields that it does not know, since more may come within a version.
import { JSON, Object } from '../../platform/builtins.js';
import type { Location } from '../../platform/index.js';
import { findingKinds } from '../../scope/index.js';
import { auditGaps, type FindingRecord, type RelatedLine } from '../events.js';
import { COUNTED, type RunReport } from '../run-report.js';
import { entryOf } from './baseline-file.js';
import { type Field, readJson } from './json-file.js';

const VERSION = 1;

export function jsonReport(run: RunReport): string {
  const { tests, findings, fixed, allows, hangs, overdue, ...summary } = run;
  const report = {
    version: VERSION,
    tests,
    findings: findings.map(
      ({ kind, level, isKnown, isAnnotated, file, titles, name, location, problem, thrown, fix, related, replay }) => ({
        kind,
        level,
        known: isKnown,
        file,
        ...location,
        test: titles,
        testFile: file,
        name,
        problem,
        thrown,
        fix,
        related,
        replay,
        annotated: isAnnotated || undefined,
      }),
    ),
    fixed,
    allows: allows.map(({ location, kind, excused, isUnused }) => ({ kind, ...location, excused, unused: isUnused })),
    hangs: hangs.map(({ location, ...rest }) => ({ ...location, ...rest })),
    overdue: overdue.map(({ location, ...rest }) => ({ ...location, ...rest })),
    summary,
  };
  return `${JSON.stringify(report, undefined, 2)}\n`;
}

export function readReport(path: string): RunReport {
  const report = readJson({ path, fix: 'give --merge the files that --reporter json=<file> has written.' });
  report.checkVersion(VERSION);
  const listAt = <T>(field: Field, read: (item: Field) => T): T[] => field.optional((each) => each.list(read)) ?? [];
  const summary = report.at('summary');
  const [gaps, counts] = [summary.at('gaps'), summary.at('counts')];
  const countAt = (field: Field): number | undefined => field.optional((each) => each.count());
  return {
    tests: report.at('tests').count(),
    findings: report.at('findings').list(findingOf),
    fixed: report.at('fixed').optional((fixed) => fixed.list(entryOf)),
    allows: listAt(report.at('allows'), (allow) => ({
      kind: allow.at('kind').oneOf(findingKinds),
      location: locationOf(allow),
      excused: allow.at('excused').count(),
      isUnused: allow.at('unused').boolean(),
    })),
    hangs: listAt(report.at('hangs'), (hang) => ({
      label: hang.at('label').string(),
      ending: hang.at('ending').oneOf(['timeout', 'stopped']),
      location: anyLocationOf(hang),
      report: hang.at('report').string(),
    })),
    overdue: listAt(report.at('overdue'), (step) => ({
      label: step.at('label').string(),
      location: anyLocationOf(step),
      time: step.at('time').number(),
      timeout: step.at('timeout').number(),
    })),
    gaps: Object.fromEntries(
      auditGaps.filter((gap) => countAt(gaps.at(gap))).map((gap) => [gap, countAt(gaps.at(gap))]),
    ),
    failedToLoad: listAt(summary.at('failedToLoad'), (what) => what.string()),
    slept: summary.at('slept').optional((time) => time.number()) ?? 0,
    skipped: summary.at('skipped').optional((time) => time.number()),
    wasCutShort: flagAt(summary.at('wasCutShort')),
    wasReached: flagAt(summary.at('wasReached')),
    counts: Object.fromEntries(COUNTED.map((type) => [type, countAt(counts.at(type)) ?? 0])) as RunReport['counts'],
  };
}

function findingOf(finding: Field): FindingRecord {
  const textAt = (key: string): string | undefined => finding.at(key).optional((text) => text.string());
  const titles = finding
    .object()
    .at('test')
    .list((title) => title.string());
  const relatedOf = (line: Field): RelatedLine => ({
    label: line.at('label').string(),
    ...locationOf(line),
    code: line.at('code').string(),
  });
  return {
    kind: finding.at('kind').oneOf(findingKinds),
    level: finding.at('level').oneOf(['error', 'warn']),
    isKnown: flagAt(finding.at('known')),
    isAnnotated: flagAt(finding.at('annotated')),
    file: textAt('testFile') ?? finding.at('file').string(),
    titles,
    name: textAt('name') ?? titles.join(' '),
    location: anyLocationOf(finding),
    problem: finding.at('problem').string(),
    thrown: textAt('thrown'),
    fix: finding.at('fix').string(),
    related: finding.at('related').optional((lines) => lines.list(relatedOf)) ?? [],
    replay: textAt('replay'),
  };
}

function flagAt(field: Field): boolean {
  return field.optional((flag) => flag.boolean()) ?? false;
}

function locationOf(item: Field): Location {
  return { file: item.at('file').string(), line: item.at('line').count(), column: item.at('column').count() };
}

function anyLocationOf(item: Field): Location | undefined {
  return item.at('line').optional(() => locationOf(item));
}
