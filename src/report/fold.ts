import { Map, Object } from '../platform/builtins.js';
import type { AuditGap, FindingRecord, OverdueStep, RunEvent, StuckStep } from './events.js';

/** All that is known of a run. Times are milliseconds. */
export interface RunReport {
  readonly tests: number;
  readonly findings: readonly FindingRecord[];
  /** One for each test that could not be audited. */
  readonly gaps: readonly AuditGap[];
  readonly overdue: readonly OverdueStep[];
  /** The steps that never ended. */
  readonly stuck: readonly StuckStep[];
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

const COUNTED = ['timeout', 'fault', 'not held', 'outstanding', 'kept', 'filtered', 'unreported'] as const;

type EventOf<Type> = RunEvent & { readonly type: Type };

export function fold(events: readonly RunEvent[]): RunReport {
  const all = <Type extends RunEvent['type']>(type: Type): EventOf<Type>[] =>
    events.filter((event): event is EventOf<Type> => event.type === type);
  const total = (type: 'slept' | 'skipped'): number => all(type).reduce((sum, { time }) => sum + time, 0);
  const lastWordOnSteps = new Map(all('stuck').map(({ id, label, report }) => [id, { id, label, report }]));
  return {
    tests: all('test').length,
    findings: all('finding').map(({ finding }) => finding),
    gaps: all('unaudited').map(({ gap }) => gap),
    overdue: all('overdue').map(({ step }) => step),
    stuck: [...lastWordOnSteps.values()].filter(({ label, report }) => label ?? report),
    failedToLoad: all('failed to load').map(({ what }) => what),
    slept: total('slept'),
    skipped: all('shared clock').length > 0 ? total('skipped') : undefined,
    wasCutShort: all('start').length > all('end').length,
    wasReached: all('reached').length > 0 && all('out of reach').length === 0,
    counts: Object.fromEntries(COUNTED.map((type) => [type, all(type).length])) as RunReport['counts'],
  };
}
