// Says what keeps a process alive once its tests have ended. It never ends the process: that is the user's choice.
import { listJobs } from '../../node/hangs/job-list.js';
import { leaverOf } from '../../node/hangs/leavers.js';
import { natives, printToStderr } from '../../node/index.js';
import { pendingJobs } from '../../node/scope/settle.js';
import { inFlight } from '../../node/work/index.js';
import type { Job } from '../../node/work/job.js';
import { leftBehind } from '../../node/work/work.js';
import { catchingFaults, showTime, threadSingleton } from '../../platform/index.js';
import { outsideScope } from '../../scope/index.js';
import { isAnyStepRunning } from './slow-steps.js';

/** In real milliseconds. A process that has exited by then has needed no report. */
const PATIENCE = 2400;

const state = threadSingleton('exit-report', () => ({ timer: undefined as NodeJS.Timeout | undefined }));

/** For a host to call when the process has run its last test. `patience` is for one that is about to be killed. */
export function expectExit(patience: number = PATIENCE): void {
  expectMoreTests();
  inFlight.describeIdleCode('code outside any test');
  state.timer = outsideScope(() => natives.setTimeout(() => catchingFaults(() => report(patience)), patience).unref());
}

export function expectMoreTests(): void {
  natives.clearTimeout(state.timer);
  state.timer = undefined;
}

/** A hook may run after the last test, and the time counts from its end. */
export function noteStep(): void {
  const { timer } = state;
  if (timer) outsideScope(() => timer.refresh());
}

function report(patience: number): void {
  if (isAnyStepRunning()) return;
  state.timer = undefined;
  const jobs = pendingJobs(leftBehind).filter(keepsProcessAlive);
  if (jobs.length === 0) return;

  const isOfGlobalSetup = ({ leaver }: Job): boolean => leaver?.isGlobal === true;
  const hooks = [
    ...(jobs.every(isOfGlobalSetup) ? [] : ['an after hook, which also runs when a test fails']),
    ...(jobs.some(isOfGlobalSetup) ? ['the global teardown'] : []),
  ];
  // No line starts a connection that a server has accepted.
  const lines = [
    `\n[whenready] The last test ended ${showTime(patience)} ago, and the process has not exited. These keep it alive:`,
    ...listJobs(jobs, { ownerOf: leaverOf, most: 30 }),
    ...(jobs.some(({ origin, isAccepted }) => !origin?.userSites.length && !isAccepted)
      ? ['For the lines that are missing, run again with WHENREADY_TRACE=all in the environment.']
      : []),
    `Fix: clear or close each in ${hooks.join(', or in ')}, or unref() it if it is background work.`,
  ];
  printToStderr(lines.join('\n'));
}

/** A timer that is about to fire, and that no line of the user's is known to start again, holds nothing up. */
function keepsProcessAlive({ isReferenced, kind, due = 0, origin }: Job): boolean {
  return isReferenced && (kind !== 'timeout' || due > natives.now() + 500 || Boolean(origin?.userSites.length));
}
