import { Math, Promise } from '../../platform/builtins.js';
import { outsideScope, timeScale } from '../../scope/index.js';
import { isFileSystemMocked, natives, runnerOf, threadSingleton } from '../index.js';
import type { Job, Origin } from '../work/job.js';
import { activeHandles, isCutOff } from '../work/peers/handles.js';
import { REPLY_WINDOW } from '../work/peers/peer.js';
import { isOtherThreadAtWork } from '../work/processor.js';
import { leftBehind, type Work } from '../work/work.js';
import { claimUncaughtErrors } from './claim-uncaught.js';
import { afterMicrotasks } from './microtasks.js';
import { openScopes, type TrackedScope } from './tracked-scope.js';

/** A timer may fire this long after its time before we conclude that it was refreshed. */
const TIMER_GRACE = 50;

/** Work that has started this many more timers since the body ended is taken for a loop that never ends. */
const ENDLESS = 100;

/** The jobs in flight that the owner's own code started. */
export function pendingJobs({ work }: { readonly work: Work }): Job[] {
  return work.pending().filter(({ origin }) => !runnerOf(origin?.caller ?? ''));
}

let scale: number | undefined;

/** Read once, so that a test which sets a bad scale cannot break its own verdict. */
export const settleScale = (): number => (scale ??= threadSingleton('settle-scale', timeScale));

/** The real time at which a wait has to end. */
export function settleDeadline(scope: TrackedScope, start: number = natives.now()): number {
  return start + scope.settings.settleLimit * settleScale();
}

/** What the guard knows of a test, which bears on how long to wait for its work. */
export interface Expectations {
  /** While this holds, the wait also covers what may never end, such as an interval or an idle socket. */
  isExpectingMore(): boolean;
  /** Whether the wait has served its purpose, whatever is still in flight. */
  isSatisfied(): boolean;
  /** Whether the timer from `origin` is not to be waited for yet. */
  spares(origin: Origin | undefined): boolean;
}

const NO_EXPECTATIONS: Expectations = { isExpectingMore: () => false, isSatisfied: () => false, spares: () => false };

/** Waits for the scope's work that can end by `deadline`. */
export function settleWork(scope: TrackedScope, deadline: number, expectations = NO_EXPECTATIONS): Promise<void> {
  return outsideScope(async () => {
    claimUncaughtErrors();
    await new Promise<void>(afterMicrotasks);
    // After any I/O, or for an assertion that has yet to run, the next turn may bring what no job stands for.
    const isOver = expectations.isSatisfied() || (scope.work.isOver() && !expectations.isExpectingMore());
    if (!isOver) await pollWork(scope, deadline, expectations);
  });
}

/** Looks at the scope's jobs after each turn of the event loop, until none is worth waiting for. */
async function pollWork(scope: TrackedScope, realDeadline: number, expectations: Expectations): Promise<void> {
  const { isExpectingMore, isSatisfied, spares } = expectations;
  const { work } = scope;
  const lastTimer = work.timersStarted + ENDLESS;
  const replyDeadline = Math.min(natives.now() + REPLY_WINDOW * settleScale(), realDeadline);
  const skippedBefore = timeSkipped(scope);
  for (let quietLooks = 0, seen = work.activity, lastActive = natives.now(); ;) {
    const { activity } = work;
    claimUncaughtErrors();
    await new Promise((resolve) => natives.setImmediate(resolve));
    const now = natives.now();
    const deadline = realDeadline - (timeSkipped(scope) - skippedBefore);
    if (isSatisfied() || (work.timersStarted > lastTimer && !isExpectingMore())) return;
    // A callback on one end of a connection may have left data for the other, which the next turn delivers.
    if (work.activity !== seen) [quietLooks, seen, lastActive] = [0, work.activity, now];
    if (work.activity !== activity && now < deadline) continue;
    const jobs = pendingJobs(scope).filter(
      ({ kind, due = now, origin }) => kind !== 'timeout' || (due <= deadline && !spares(origin)),
    );
    // The test may also have used a connection that is not its own.
    const mayCallBack = (): boolean =>
      jobs.some(({ due = now }) => due <= deadline) || (now < replyDeadline && activeHandles().length > 0);
    const ending = jobs.filter((job) => canEnd(job, now, deadline));
    // What the thread pool had finished by one look has been delivered by the next.
    const seemLost =
      ending.length > 0 &&
      ending.every(({ mayBeLost }) => mayBeLost) &&
      !(isOtherThreadAtWork() ?? (now < replyDeadline && !isFileSystemMocked()));
    quietLooks = seemLost ? quietLooks + 1 : 0;
    const isHopeless = now > lastActive + REPLY_WINDOW * settleScale() && isUnanswerable(scope, ending, deadline);
    const isWorthWaiting =
      (ending.length > 0 && quietLooks < 2 && !isHopeless) || (now < deadline && isExpectingMore() && mayCallBack());
    if (!isWorthWaiting) return;
    const nextDue = (isExpectingMore() ? jobs : ending).reduce(
      (first, { due }) => Math.min(first, due ?? first),
      Infinity,
    );
    const clock = scope.clock?.shared;
    if (clock && nextDue <= deadline) await clock.skip(nextDue - natives.now());
    else await new Promise((resolve) => natives.setTimeout(resolve, 1));
  }
}

/** What a shared clock jumps over counts against the settle limit, so that a hold sees what it would on real time. */
export function timeSkipped(scope: TrackedScope): number {
  return scope.clock?.shared?.skipped() ?? 0;
}

/** Whether `ending` are only requests and writes, to a server in this thread that has nothing left to wake it. */
function isUnanswerable(scope: TrackedScope, ending: readonly Job[], deadline: number): boolean {
  if (!ending.every(({ kind }) => kind === 'exchange')) return false;
  const jobs = [...openScopes, scope, leftBehind].flatMap(pendingJobs);
  return !jobs.some(({ kind, due = Infinity }) => kind === 'task' || due <= deadline) && isCutOff();
}

export function canEnd(job: Job, now: number, deadline: number): boolean {
  const outlook = job.outlook(now);
  if (typeof outlook === 'number') return outlook <= deadline && now < deadline + TIMER_GRACE;
  return outlook === 'busy' && now < deadline;
}
