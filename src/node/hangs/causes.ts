// The likely reason for a hang, where the facts show one.
import { Math } from '../../platform/builtins.js';
import { count, type Location, peek, showTime, tracedFrames } from '../../platform/index.js';
import { canSkipSleeps, hasFakeTimers, natives } from '../index.js';
import type { Job } from '../work/job.js';
import type { Progress, Work } from '../work/work.js';

/** The share of its time from which a step counts as busy, or as asleep. */
const MOSTLY = 0.7;

/** In less time than this, setting a test up is enough to make it look busy. */
const LEAST_WORK = 200;

/** So many wakings by timers are a loop rather than a few sleeps. */
const POLLING = 15;

export function wasBusy({ began, idleBefore }: Progress): boolean {
  const elapsed = natives.now() - began;
  return elapsed > LEAST_WORK && natives.idleTime() - idleBefore < (1 - MOSTLY) * elapsed;
}

export function likelyCause(
  { progress, role }: Work,
  jobs: readonly Job[],
  waiting: readonly Location[],
  realm: typeof globalThis,
): string | undefined {
  const now = natives.now();
  const faked = hasFakeTimers(realm) ? fakeTimerCount(realm) : 0;
  const advance = 'Advance them while the test waits, or use real timers.';
  if (faked === undefined) return `fake timers are on, and may hold a timer that nothing advances. ${advance}`;
  if (faked > 0) return `fake timers are on, and hold ${count(faked, 'timer')} that nothing advances. ${advance}`;
  const timers = jobs.filter(({ kind }) => kind === 'timeout' || kind === 'interval');
  if (jobs.length > 0 && timers.length === jobs.length && timers.every(({ isReferenced }) => !isReferenced)) {
    return "only an unref()'d timer could wake it, and Node does not stay alive for one. Keep a referenced timer while it waits.";
  }
  // Other code may have been busy with its imports, and stuck after them.
  const isTimed = role === 'test' || role === 'hook';
  if (isTimed && wasBusy(progress))
    return 'it was busy throughout, so it is slow and not stuck. Give it longer, or less to do.';
  if (progress.wakings >= POLLING && timers.length > 0) {
    return `timers have woken it ${progress.wakings} times, so it may be polling for something that never happens.`;
  }
  // No virtual clock skips the sleeps of other code.
  if (!isTimed) return undefined;
  // A timer may be in flight beside a wait that has nothing to do with it.
  const isAwaited = ({ origin }: Job): boolean =>
    tracedFrames(origin).some((frame) => waiting.some(({ file, line }) => file === frame.file && line === frame.line));
  const sleeps = timers.filter((timer) => timer.kind === 'timeout' && (waiting.length === 0 || isAwaited(timer)));
  const isAsleep = timers.length === jobs.length && sleeps.length > 0;
  const slept = progress.slept + (isAsleep ? now - Math.max(progress.last?.at ?? 0, progress.began) : 0);
  if (sleeps.length === 0 || slept < MOSTLY * (now - progress.began)) return undefined;
  if (!canSkipSleeps()) return `it slept for ${showTime(slept)}. Wait for what is to happen, and not for a time.`;
  return `it slept for ${showTime(slept)}. On a virtual clock that takes no time: use --clock virtual, withVirtualTime() or { clock: 'virtual' }.`;
}

/** Those of Jest, Vitest and sinon can be counted. */
function fakeTimerCount(realm: typeof globalThis): number | undefined {
  const clock = peek(realm.setTimeout, 'clock') as { countTimers?: () => number } | undefined;
  return clock?.countTimers?.();
}
