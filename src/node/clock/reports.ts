import { asNote, type Frame, frameAt, namedError, tracedFrames, withFrames } from '../../platform/index.js';
import { formatDuration } from '../../time/duration.js';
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
  if (hasFakeTimers(clock.realm)) {
    const fix = 'leave the fake timers out, since the virtual clock does their job, or advance them yourself.';
    return because('fake timers have taken the place of its clock and nothing is moving them', fix);
  }
  if (clock.isManual && timers.length > 0) {
    const fix = "call `await clock.advance(duration)` before you wait, or use the 'virtual' clock.";
    return because('its clock is manual and nothing is moving it', fix);
  }
  return because(
    `no ${timers.length > 0 ? "timer other than unref'd intervals" : 'timer'} is pending and no I/O is open`,
    'settle what it waits for. If that is work which the clock cannot see, wrap it in clock.hold().',
  );
}

/** The error that goes with the runner's timeout. */
export function timedOut(clock: VirtualClock, real: readonly Pending[]): Error {
  const problem = `The test ran out of real time, with its clock ${formatDuration(clock.now())} on from the start.`;
  const fix = 'end or close what it waits for, or give the test a longer timeout.';
  return report(clock, problem, [...real, ...clock.pending()], fix);
}

/** The error for a clock that has fired too many timers. `latest` are those that were started or fired last. */
export function runaway(clock: VirtualClock, limit: number, latest: readonly VirtualTimer[]): Error {
  const culprits = latest.filter(({ origin }) => tracedFrames(origin).length > 0);
  const lines = [
    `The virtual clock stopped after ${limit.toLocaleString('en')} timers and ${formatDuration(clock.now())}: they seem to be in a runaway loop.`,
    ...list('The last to fire:', culprits.length > 0 ? culprits : latest),
    'Fix: stop the loop, or settle what the test waits for. If it needs that many, raise configure({ timerLimit }).',
  ];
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
