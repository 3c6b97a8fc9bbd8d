import { asNote, type Frame, frameAt, namedError, tracedFrames, withFrames } from '../../platform/index.js';
import { clockWording } from '../../time/clock-wording.js';
import { listJobs, quoteSafely } from '../hangs/job-list.js';
import { withinLimit, worksOf } from '../hangs/report.js';
import { waitingLines } from '../hangs/waiting-lines.js';
import { hasFakeTimers } from '../index.js';
import type { Job } from '../work/job.js';
import type { VirtualClock } from './clock.js';
import type { VirtualTimer } from './timer.js';

/** Something that a body may be waiting for. */
type Pending = Pick<Job, 'name' | 'type' | 'origin' | 'detail'>;

/** The error for a body that nothing can wake. */
export function stuck(clock: VirtualClock): Error {
  const timers = clock.pending();
  const because = (reason: string, fix: string): Error =>
    report(clock, `The test is stuck: ${reason}, so nothing can wake it.`, timers, fix);
  const known = hasFakeTimers(clock.realm)
    ? clockWording.fakeTimers
    : clock.isManual && timers.length > 0 && clockWording.manual;
  if (known) return because(known.reason, known.fix);
  return because(
    `no ${timers.length > 0 ? "timer other than unref'd intervals" : 'timer'} is pending and no I/O is open`,
    clockWording.unseenWorkFix,
  );
}

/** The error that goes with the runner's timeout. */
export function timedOut(clock: VirtualClock, real: readonly Pending[]): Error {
  const { problem, fix } = clockWording.timedOut(clock.now());
  return report(clock, problem, [...real, ...clock.pending()], fix);
}

/** The error for a clock that has fired too many timers. `latest` are those that were started or fired last. */
export function runaway(clock: VirtualClock, limit: number, latest: readonly VirtualTimer[]): Error {
  const culprits = latest.filter(({ origin }) => tracedFrames(origin).length > 0);
  const { problem, fix } = clockWording.runaway(limit, clock.now());
  const lines = [problem, ...list('The last to fire:', culprits.length > 0 ? culprits : latest), `Fix: ${fix}`];
  return failure(lines, culprits[0] ? tracedFrames(culprits[0].origin) : waitingFrames(clock));
}

function report(clock: VirtualClock, problem: string, pending: readonly Pending[], fix: string): Error {
  const frames = waitingFrames(clock);
  const waits = frames.map((frame) => `Waiting at ${quoteSafely(frame)}`);
  return failure([problem, ...waits, ...list('Pending:', pending), asNote(`Fix: ${fix}`)], frames.slice(0, 1));
}

function waitingFrames({ owner }: VirtualClock): Frame[] {
  const { own, others } = waitingLines(owner ? worksOf(owner.scope) : []);
  const frames = withinLimit([...own, ...others]);
  const site = frames.length === 0 && owner?.site();
  return site ? [frameAt(site)] : frames;
}

function list(heading: string, pending: readonly Pending[]): string[] {
  // The time at which a virtual timer is due is no real one.
  const lines = listJobs(pending.map(({ name, type, origin, detail }) => ({ name, type, origin, detail })));
  return lines.length > 0 ? [heading, ...lines] : [];
}

function failure(lines: readonly string[], frames: readonly Frame[]): Error {
  return withFrames(namedError('TestFailedError', lines.join('\n')), frames);
}
