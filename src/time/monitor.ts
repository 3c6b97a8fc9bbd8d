// While any virtual clock runs, tells each of the real work that concerns it, and adopts the timers that Node starts.
import { AsyncResource, Object, types } from '../runtime/builtins.js';
import { type Callable, captureTrace } from '../runtime/index.js';
import { openScope, outsideScope } from '../scope/scope.js';
import { inFlight } from '../work/index.js';
import type { Job } from '../work/job.js';
import type { WorkWatcher } from '../work/resources.js';
import { callerOf } from './forwarders/callers.js';
import { forwardTimerMethods } from './forwarders/timers.js';
import type { VirtualClock } from './virtual/clock.js';
import { keepListsOpen, type Timeout, timeoutClass } from './virtual/node-timeout.js';
import { ownResources, running, unlinkSoon } from './virtual/own-work.js';
import { isNotedRealTimer, noteRealTimer } from './virtual/real-timers.js';
import { clockInForce, clockOf, runningClocks } from './virtual/running.js';
import { VIRTUAL_TIMER } from './virtual/timer.js';

let closeLists: (() => void) | undefined;

const monitor: WorkWatcher = {
  takesOver: (type, resource, above) =>
    running.isUnwatched || type === VIRTUAL_TIMER || (type === 'Timeout' && adopts(resource as Timeout, above)),
  trace: (above) => audience()[0]?.trace(above),
  onStart: (job) => stir(audience(), job),
  onStir: (job) => stir(runningClocks, job),
  onCallback(resource) {
    if (running.isFiring || types.isPromise(resource) || resource instanceof AsyncResource || isTick(resource)) return;
    running.isRunnersTimer = running.isAnswering = false;
    if (ownResources.get(resource)) return;
    running.isRunnersTimer = resource instanceof timeoutClass() && !isNotedRealTimer(resource);
    running.isAnswering = inFlight.onPeerCallback(resource);
    for (const { driver } of runningClocks) driver.catchUp();
    stir(running.isAnswering ? runningClocks : audience());
  },
};

export function startMonitor(): void {
  forwardTimerMethods();
  closeLists = outsideScope(keepListsOpen);
  inFlight.watch(monitor);
}

export function stopMonitor(): void {
  inFlight.stopWatching();
  closeLists?.();
  running.isAnswering = running.isRunnersTimer = false;
}

/** The clocks that work started here concerns: that of its test, or all of them if it has none. */
function audience(): readonly VirtualClock[] {
  const scope = openScope();
  if (!scope) return runningClocks;
  const clock = clockOf(scope);
  return clock ? [clock] : [];
}

function stir(clocks: readonly VirtualClock[], job?: Job): void {
  for (const { surroundings, driver } of clocks) {
    surroundings.stir(job);
    driver.look();
  }
}

/** A timer that came through no forwarder: Node's own, the runner's, or one from a reference that was taken earlier. */
function adopts(handle: Timeout, above: Callable): boolean {
  const [scope, clock] = [openScope(), clockInForce()];
  const caller = clock && callerOf(above, 9);
  if (!clock || caller === 'machinery') return false;
  if (caller === 'user') {
    noteRealTimer(handle, scope, captureTrace(above), handle._idleTimeout <= clock.quietWindow / 10);
    stir([clock]);
    return false;
  }
  clock.adopt(handle, caller === 'helper' ? scope : undefined, clock.trace(above));
  // Node has yet to put it in a list.
  unlinkSoon(handle);
  return true;
}

function isTick(resource: object): boolean {
  return Object.hasOwn(resource, 'callback') && Object.hasOwn(resource, 'args');
}
