import { Set } from '../../platform/builtins.js';
import { errorAt, peek, quoteCaller, showTime, type Trace } from '../../platform/index.js';
import { clockWording } from '../../time/clock-wording.js';
import type { DrivenClock } from './driven-clock.js';
import type { VirtualTimer } from './timer.js';

const MOST_LINES = 8;

/** Something that a body may be waiting for. */
interface Pending {
  readonly name: string;
  readonly origin?: Trace | undefined;
}

/** The error for a body that nothing in sight has woken for `idleTime` real milliseconds. */
export function stuck(clock: DrivenClock, idleTime: number): Error {
  const timers = clock.pending();
  const hasFakeTimers = peek(globalThis.setTimeout, 'clock') !== undefined;
  const known = hasFakeTimers ? clockWording.fakeTimers : clock.isManual && timers.length > 0 && clockWording.manual;
  if (known) return report(clock, `The test is stuck: ${known.reason}, so nothing can wake it.`, timers, known.fix);
  const problem = `The test seems stuck: for ${showTime(idleTime)}, no timer has been pending and no request open.`;
  return report(clock, problem, [], clockWording.unseenWorkFix);
}

/** The error that goes with the runner's timeout. */
export function timedOut(clock: DrivenClock): Error {
  const { problem, fix } = clockWording.timedOut(clock.time.elapsed);
  return report(clock, problem, [...clock.blocks, ...clock.realWork.pending(), ...clock.pending()], fix);
}

/** The error for a clock that has fired too many timers. `latest` are those that fired last. */
export function runaway(clock: DrivenClock, limit: number, latest: readonly VirtualTimer[]): Error {
  const { problem, fix } = clockWording.runaway(limit, clock.time.elapsed);
  const culprits = latest.filter(({ origin }) => origin?.userSites.length);
  const lines = [problem, ...list('The last to fire:', culprits.length > 0 ? culprits : latest), `Fix: ${fix}`];
  return errorAt(culprits[0]?.origin ?? clock.owner.trace, 'TestFailedError', lines.join('\n'));
}

function report({ owner }: DrivenClock, problem: string, pending: readonly Pending[], fix: string): Error {
  const caller = quoteCaller(owner.trace);
  const lines = [problem, caller && `The clock started at ${caller}`, ...list('Pending:', pending), `Fix: ${fix}`];
  return errorAt(owner.trace, 'TestFailedError', lines.filter(Boolean).join('\n'));
}

function list(heading: string, pending: readonly Pending[]): string[] {
  const describe = ({ name, origin }: Pending): string => {
    const caller = origin && quoteCaller(origin);
    return `- ${name}${caller ? `, started at ${caller}` : ''}`;
  };
  const lines = [...new Set(pending.map(describe))];
  const rest = lines.length > MOST_LINES ? [`- … of ${pending.length} items in all`] : [];
  return lines.length > 0 ? [heading, ...lines.slice(0, MOST_LINES), ...rest] : [];
}
