// While any virtual clock runs, tells each of the real work that concerns it, and adopts the timers that Node starts.
import { Object } from '../../platform/builtins.js';
import type { Callable } from '../../platform/index.js';
import { AsyncResource } from '../builtins.js';
import { captureTrace, natives, threadSingleton } from '../index.js';
import { openScope, openScopes } from '../scope/tracked-scope.js';
import { inFlight } from '../work/index.js';
import type { Job } from '../work/job.js';
import type { WorkWatcher } from '../work/resources.js';
import { sparingLoops } from '../work/timer-loops.js';
import { carryOver } from './carried-timers.js';
import type { VirtualClock } from './clock.js';
import { type Caller, callerOf } from './forwarders/callers.js';
import { forwardDateHeader } from './forwarders/date-header.js';
import { forwardTimeStamps } from './forwarders/time-stamps.js';
import { forwardTimerMethods } from './forwarders/timers.js';
import { forwardHistograms } from './forwarders/user-timing.js';
import { keepListsOpen, type Timeout, timeoutClass } from './node-timeout.js';
import { ownResources, running, unlinkSoon } from './own-work.js';
import { noteIfOnRealTime } from './real-time-uses.js';
import { isNotedRealTimer, noteRealTimer } from './real-timers.js';
import { clockInForce, runningClocks, sharedClock, virtualClockOf } from './running.js';
import { armingOf } from './timer.js';

const callerOfTimer = sparingLoops<Caller>(Object.is);

let closeLists: (() => void) | undefined;

const monitor: WorkWatcher = {
  takesOver(type, resource, above) {
    if (running.isUnwatched) return true;
    noteIfOnRealTime(type, above);
    return type === 'Timeout' && adopts(resource as Timeout, above);
  },
  trace: (above) =>
    concernedClocks()
      .find((clock) => !clock.shared)
      ?.trace(above),
  dueOf(handle) {
    const timer = armingOf(handle);
    return timer?.clock.shared && timer.clock.isRunning ? natives.now() + timer.due - timer.clock.now() : undefined;
  },
  onStart: (job) => noteActivity(concernedClocks(), job),
  onActivity: (job) => noteActivity(runningClocks, job),
  onCallback(resource) {
    inFlight.observeNewModules();
    if (running.isFiring || resource instanceof AsyncResource || isTick(resource)) return;
    running.isRunnersTimer = running.isAnswering = false;
    if (ownResources.get(resource)) return;
    running.isRunnersTimer = resource instanceof timeoutClass() && !isNotedRealTimer(resource);
    running.isAnswering = inFlight.onPeerCallback(resource, openScopes.size > 0);
    for (const { driver } of runningClocks) driver.catchUp();
    noteActivity(running.isAnswering ? runningClocks : concernedClocks(), undefined, running.isAnswering);
  },
};

export function startMonitor(): void {
  forwardTimerMethods();
  forwardDateHeader();
  threadSingleton('time-stamps', () => [forwardTimeStamps(), forwardHistograms()]);
  closeLists = keepListsOpen();
  inFlight.watch(monitor);
}

export function stopMonitor(): void {
  inFlight.stopWatching();
  closeLists?.();
  closeLists = undefined;
  running.isAnswering = running.isRunnersTimer = false;
}

/** The clocks that work started here concerns: that of its test, or all of them if it has none. */
function concernedClocks(): readonly VirtualClock[] {
  const scope = openScope();
  if (!scope) return runningClocks;
  const clock = virtualClockOf(scope);
  return clock ? [clock] : [];
}

function noteActivity(
  clocks: readonly VirtualClock[],
  job?: Job,
  isIo = job?.kind === 'task' || job?.kind === 'peer',
): void {
  for (const { realWork, driver } of clocks) {
    realWork.noteActivity(job);
    driver.hear(isIo);
  }
}

/**
 * Takes a timer that no forwarder has: Node's own, one from a reference that was taken earlier, or any on a shared clock.
 * Returns whether it is then no job.
 */
function adopts(handle: Timeout, above: Callable): boolean {
  const [scope, clock] = [openScope(), clockInForce()];
  const caller = (clock ?? sharedClock()) && callerOfTimer(handle, () => callerOf(above, 11));
  if (!caller || caller === 'machinery') return false;
  if (!clock) {
    carryOver(handle);
    return false;
  }
  if (caller === 'user' && !clock.shared) {
    noteRealTimer(handle, scope, captureTrace(above), handle._idleTimeout <= clock.quietWindow / 10);
    noteActivity([clock]);
    return false;
  }
  clock.adopt(handle, caller === 'node' ? undefined : scope, clock.shared ? undefined : clock.trace(above));
  // Node has yet to put it in a list.
  unlinkSoon(handle);
  return !clock.shared;
}

function isTick(resource: object): boolean {
  return Object.hasOwn(resource, 'callback') && Object.hasOwn(resource, 'args');
}
