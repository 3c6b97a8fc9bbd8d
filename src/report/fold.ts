// From the events of a run to its report. Nothing here has an effect.
import { isAbsolute } from '../node/builtins.js';
import { pathFrom } from '../node/index.js';
import { JSON, Map, Math, Object, Set } from '../platform/builtins.js';
import type { Location } from '../platform/index.js';
import { type BaselineEntry, type BaselineEvidence, fixedIn, keyOf, withoutRepeats } from './baseline.js';
import type { AuditGap, FindingRecord, Hang, RunEvent } from './events.js';
import { COUNTED, joinAllowances, type RunReport, sortedFindings } from './run-report.js';
import { stuckSteps } from './stuck-steps.js';

type EventOf<Type> = RunEvent & { readonly type: Type };

function ofType<Type extends RunEvent['type']>(events: readonly RunEvent[], type: Type): EventOf<Type>[] {
  return events.filter((event): event is EventOf<Type> => event.type === type);
}

export function fold(allEvents: readonly RunEvent[], root: string, baseline?: readonly BaselineEntry[]): RunReport {
  const events = ofLastRuns(allEvents);
  const all = <Type extends RunEvent['type']>(type: Type): EventOf<Type>[] => ofType(events, type);
  const total = (type: 'slept' | 'skipped'): number => all(type).reduce((sum, { time }) => sum + time, 0);
  const { pathOf, placeIn, findingIn } = relativeTo(root);
  const annotating = new Set(all('annotates').map(({ pid }) => pid));
  const findings = withoutRetried(all('finding')).map(({ finding, processes = [] }) => ({
    ...findingIn(finding),
    isAnnotated: finding.level === 'error' && processes.some((pid) => annotating.has(pid)),
  }));
  const stopped = stuckSteps(events).map(({ label = '', location, report = '' }): Hang => ({
    label,
    ending: 'stopped',
    location,
    report: report.trim(),
  }));
  const gaps: Partial<Record<AuditGap, number>> = {};
  for (const { gap } of all('unaudited')) gaps[gap] = (gaps[gap] ?? 0) + 1;
  return {
    tests: new Set(all('test').map((test) => (test.id ? JSON.stringify([test.id, test.project]) : test))).size,
    findings: sortedFindings(findings),
    fixed: baseline && fixedIn(baseline, evidenceOf(allEvents, root)),
    allows: joinAllowances(
      all('allow').map(({ kind, location, hasExcused }) => ({
        kind,
        location: placeIn(location),
        excused: Number(hasExcused === true),
        isUnused: hasExcused === false,
      })),
    ),
    hangs: [...all('timeout').map(({ hang }) => hang), ...stopped].map((hang) => ({
      ...hang,
      location: hang.location && placeIn(hang.location),
    })),
    gaps,
    overdue: all('overdue').map(({ step }) => ({ ...step, location: step.location && placeIn(step.location) })),
    failedToLoad: all('failed to load').map(({ what }) => (isAbsolute(what) ? pathOf(what) : what)),
    slept: total('slept'),
    skipped: all('shared clock').length > 0 ? total('skipped') : undefined,
    wasCutShort: wasCutShort(events),
    wasReached: all('reached').length > 0 && all('out of reach').length === 0,
    counts: Object.fromEntries(COUNTED.map((type) => [type, all(type).length])) as RunReport['counts'],
  };
}

/** Leaves out what an earlier try of the same test has found too. With an `id`, that may have been in another project. */
function withoutRetried(findings: readonly EventOf<'finding'>[]): EventOf<'finding'>[] {
  const firstTries = new Map<string, string>();
  return findings.filter(({ run, charge, finding: { kind, isKnown, level, location } }) => {
    if (!charge) return true;
    const [test, attempt] = [charge.id ?? `${run} ${charge.test}`, `${run} ${charge.attempt}`];
    const key = [test, kind, isKnown, level, location?.file, location?.line, location?.column].join();
    if (!firstTries.has(key)) firstTries.set(key, attempt);
    return firstTries.get(key) === attempt;
  });
}

interface Paths {
  pathOf(file: string): string;
  placeIn<T extends Location>(place: T): T;
  findingIn(finding: FindingRecord): FindingRecord;
}

export function relativeTo(root: string): Paths {
  // A run may have tens of thousands of findings in a few files.
  const paths = new Map<string, string>();
  const pathOf = (file: string): string =>
    paths.get(file) ?? (paths.set(file, pathFrom(root, file)).get(file) as string);
  const placeIn = <T extends Location>(place: T): T => ({ ...place, file: pathOf(place.file) });
  const findingIn = ({ file, location, related, ...rest }: FindingRecord): FindingRecord => ({
    ...rest,
    file: pathOf(file),
    location: location && placeIn(location),
    related: related.map(placeIn),
  });
  return { pathOf, placeIn, findingIn };
}

function wasCutShort(events: readonly RunEvent[]): boolean {
  return ofType(events, 'start').length > ofType(events, 'end').length;
}

/** In watch mode, leaves out what a later run of the same file has replaced. */
function ofLastRuns(events: readonly RunEvent[]): readonly RunEvent[] {
  if (ofType(events, 'watching').length === 0) return events;
  const tests = ofType(events, 'test');
  const lastRuns = new Map(tests.map(({ file, project, run }) => [JSON.stringify([file, project]), { file, run }]));
  const current = new Set([...lastRuns.values()].flatMap(({ file, run }) => [run, `${run} ${file}`]));
  const ran = new Set(tests.flatMap(({ file, run }) => [run, `${run} ${file}`]));
  const loadedAt = new Map(events.flatMap((event, index) => (event.type === 'test' ? [[event.file, index]] : [])));
  return events.filter((event, index) => {
    const file =
      event.type === 'finding'
        ? event.finding.file
        : 'file' in event
          ? event.file
          : event.type === 'failed to load'
            ? event.what
            : undefined;
    const key = file === undefined ? event.run : `${event.run} ${file}`;
    // What comes when a file has ended, or before it has a test, belongs to no run of it.
    if (!ran.has(key)) return index > (loadedAt.get(file ?? '') ?? -1);
    return current.has(key) || event.type === 'watching' || event.type === 'annotates';
  });
}

/** A run that was cut short is sure of nothing, since a late failure may have been yet to come. */
export function evidenceOf(allEvents: readonly RunEvent[], root: string): BaselineEvidence {
  const events = ofLastRuns(allEvents);
  const { pathOf } = relativeTo(root);
  const checks = wasCutShort(events)
    ? []
    : ofType(events, 'rechecked').map(({ file, test, kind, isSure }) => ({ file: pathOf(file), test, kind, isSure }));
  const doubted = new Set(checks.filter(({ isSure }) => !isSure).map(keyOf));
  const charges = ofType(events, 'finding').flatMap(({ finding, charge, run }) =>
    charge ? { ...charge, run, serial: charge.test, file: pathOf(finding.file), test: finding.titles } : [],
  );
  // Namesakes in a file add up. The tries of a test, and the runs of a file, each have the whole count to themselves.
  const tries = combineCounts(charges, ({ run, serial, attempt }) => [run, serial, attempt], add);
  const runs = combineCounts(
    combineCounts(tries, ({ run, serial }) => [run, serial], Math.max),
    ({ run }) => [run],
    add,
  );
  return {
    found: withoutRepeats(runs).map(({ file, test, kind, count }) => ({ file, test, kind, count })),
    rechecked: checks.filter((key) => !doubted.has(keyOf(key))),
  };
}

const add = (a: number, b: number): number => a + b;

function combineCounts<T extends BaselineEntry>(
  items: readonly T[],
  groupOf: (item: T) => unknown[],
  combine: (a: number, b: number) => number,
): T[] {
  const groups = new Map<string, T>();
  for (const item of items) {
    const key = groupOf(item).join() + keyOf(item);
    groups.set(key, { ...item, count: combine(groups.get(key)?.count ?? 0, item.count) });
  }
  return [...groups.values()];
}
