import { JSON, Map, Object } from '../platform/builtins.js';
import type { Location } from '../platform/index.js';
import type { FindingKind } from '../scope/index.js';
import { type BaselineEntry, revised, sortedBy } from './baseline.js';
import type { AuditGap, FindingRecord, Hang, OverdueStep } from './events.js';

/** All that is known of a run. Its paths are relative to the root, and its times are milliseconds. */
export interface RunReport {
  readonly tests: number;
  readonly findings: readonly FindingRecord[];
  /** What the baseline has and the run has shown to be gone. It is missing if there is no baseline. */
  readonly fixed: readonly BaselineEntry[] | undefined;
  readonly allows: readonly Allowance[];
  readonly hangs: readonly Hang[];
  /** How many tests could not be audited, for each reason. */
  readonly gaps: Readonly<Partial<Record<AuditGap, number>>>;
  readonly overdue: readonly OverdueStep[];
  readonly failedToLoad: readonly string[];
  readonly slept: number;
  /** Set if a shared clock has run. */
  readonly skipped: number | undefined;
  readonly wasCutShort: boolean;
  /** Whether the guard got into a runner, and into all that the runner gave tests to. */
  readonly wasReached: boolean;
  /** How many events there were of each of these types. */
  readonly counts: Readonly<Record<(typeof COUNTED)[number], number>>;
}

export const COUNTED = [
  'fault',
  'not held',
  'outstanding',
  'kept',
  'filtered',
  'unreported',
  'in browser',
  'on bun',
  'on deno',
] as const;

/** One call of `allow` in the source, over all the tests that it ran for. */
export interface Allowance {
  readonly kind: FindingKind;
  readonly location: Location;
  readonly excused: number;
  /** Whether it excused nothing, although each of those tests was audited. */
  readonly isUnused: boolean;
}

export function newFindings({ findings }: RunReport, level?: FindingRecord['level']): FindingRecord[] {
  return findings.filter((finding) => !finding.isKnown && finding.level === (level ?? finding.level));
}

/** The same whatever the order in which workers have reported. */
export function inOrderOfSource<T extends { readonly location: Location | undefined }>(
  items: readonly T[],
  rest: (item: T) => readonly string[],
): T[] {
  const digits = (number = 0): string => String(number).padStart(9, '0');
  return sortedBy(items, (item) => [
    item.location?.file ?? '',
    digits(item.location?.line),
    digits(item.location?.column),
    ...rest(item),
  ]);
}

export function sortedFindings(findings: readonly FindingRecord[]): FindingRecord[] {
  return inOrderOfSource(findings, ({ file, titles, kind }) => [file, ...titles, kind]);
}

export function joinAllowances(all: readonly Allowance[]): Allowance[] {
  const byCall = new Map<string, Allowance>();
  for (const each of all) {
    const key = JSON.stringify([each.kind, each.location.file, each.location.line, each.location.column]);
    const { excused = 0, isUnused = true } = byCall.get(key) ?? {};
    byCall.set(key, { ...each, excused: excused + each.excused, isUnused: isUnused && each.isUnused });
  }
  return inOrderOfSource([...byCall.values()], ({ kind }) => [kind]);
}

/** The report of a run whose shards have these. */
export function mergeReports(runs: readonly RunReport[]): RunReport {
  const sum = (amountOf: (run: RunReport) => number | undefined): number =>
    runs.reduce((total, run) => total + (amountOf(run) ?? 0), 0);
  const gaps = runs.flatMap((run) => Object.keys(run.gaps) as AuditGap[]);
  return {
    tests: sum(({ tests }) => tests),
    findings: sortedFindings(runs.flatMap(({ findings }) => findings)),
    fixed: runs.some(({ fixed }) => fixed)
      ? revised(
          [],
          [],
          runs.flatMap(({ fixed = [] }) => fixed),
        )
      : undefined,
    allows: joinAllowances(runs.flatMap(({ allows }) => allows)),
    hangs: runs.flatMap(({ hangs }) => hangs),
    gaps: Object.fromEntries(gaps.map((gap) => [gap, sum((run) => run.gaps[gap])])),
    overdue: runs.flatMap(({ overdue }) => overdue),
    failedToLoad: runs.flatMap(({ failedToLoad }) => failedToLoad),
    slept: sum(({ slept }) => slept),
    skipped: runs.some(({ skipped }) => skipped !== undefined) ? sum(({ skipped }) => skipped) : undefined,
    wasCutShort: runs.some(({ wasCutShort }) => wasCutShort),
    wasReached: runs.every(({ wasReached }) => wasReached),
    counts: Object.fromEntries(COUNTED.map((type) => [type, sum(({ counts }) => counts[type])])) as RunReport['counts'],
  };
}
