// Watches the whole thread while any virtual clock runs, and tells each clock of the real work that concerns it.
import { AsyncResource, Object, types } from '../../runtime/builtins.js';
import type { Callable } from '../../runtime/call-sites.js';
import { mainProcess } from '../../runtime/shared.js';
import { createStamp } from '../../runtime/stamp.js';
import { captureTrace, type Trace } from '../../runtime/traces.js';
import { outsideScope } from '../../scope/context.js';
import { watchResources } from '../../work/tracker.js';
import { callerOf } from '../forwarders/callers.js';
import { forwardTimerMethods } from '../forwarders/timers.js';
import type { VirtualClock } from '../virtual/clock.js';
import { keepListsOpen, type Timeout, timeoutClass, unlink } from '../virtual/node-timeout.js';
import { clockOf, runningClocks, scopeInForce, soleClock } from '../virtual/running.js';
import { armingOf, VIRTUAL_TIMER } from '../virtual/timer.js';
import { overhearMessages } from './messages.js';
import { forgetPeers, meetHandle, onPeerCallback, overhearServers, scanPeers } from './peers.js';
import { isNotedRealTimer, noteRealTimer } from './real-timers.js';
import { onTaskCallback, overhearCompression, taskFor } from './tasks.js';

export const monitor = {
  /** True while a driver fires timers, when every callback is one of theirs or a microtask. */
  isFiring: false,
  /** True while code runs that a socket or another peer has called. */
  isAnswering: false,
};

const { nextTick } = mainProcess;
const own = createStamp<true>();
let isWatching = true;
let isRunnersTimer = false;
let closeLists: (() => void) | undefined;

/** Runs `start`, whose async resources are no work of any test. */
export function unwatched<T>(start: () => T): T {
  const wasWatching = isWatching;
  isWatching = false;
  try {
    return start();
  } finally {
    isWatching = wasWatching;
  }
}

/** Starts a real timer or immediate of a driver, whose callback is no news to any clock. */
export function ownResource<T extends object>(start: () => T): T {
  const resource = unwatched(start);
  own.set(resource, true);
  return resource;
}

/** Takes an adopted timer out of Node's list once Node has done with it, which is before it could fire there. */
export function unlinkSoon(handle: Timeout): void {
  unwatched(() => nextTick(() => armingOf(handle)?.clock.isRunning && unlink(handle)));
}

/** Whether the running code was set off by a real timer that no test started, as a runner's timeout is. */
export function wasWokenByRunner(): boolean {
  return isRunnersTimer;
}

/** The clocks that work started here concerns: that of its test, or all of them if it has none. */
export function audience(): readonly VirtualClock[] {
  const scope = runningClocks.length > 0 ? scopeInForce() : undefined;
  if (!scope) return runningClocks;
  const clock = clockOf(scope);
  return clock ? [clock] : [];
}

export function startMonitor(): void {
  forwardTimerMethods();
  overhearMessages();
  overhearServers();
  overhearCompression();
  scanPeers(true);
  closeLists = outsideScope(keepListsOpen);
  watchResources({ onInit, onCallback });
}

export function stopMonitor(): void {
  watchResources(undefined);
  closeLists?.();
  forgetPeers();
  monitor.isAnswering = isRunnersTimer = false;
}

function onInit(type: string, resource: object, above: Callable): boolean {
  if (!isWatching || type === VIRTUAL_TIMER) return true;
  if (type === 'Timeout') return onTimeout(resource as Timeout, above);
  if (type === 'Microtask' || resource instanceof AsyncResource) return false;
  const clocks = audience();
  const trace = (): Trace | undefined => clocks[0]?.trace(above);
  const task = type === 'TickObject' || meetHandle(type, resource, trace) ? undefined : taskFor(type, resource, trace);
  for (const { surroundings } of clocks) surroundings.stir(task);
  return false;
}

/** A timer that came through no forwarder: Node's own, the runner's, or one from a reference that was taken earlier. */
function onTimeout(handle: Timeout, above: Callable): boolean {
  const scope = scopeInForce();
  const clock = scope ? clockOf(scope) : soleClock();
  const caller = clock && callerOf(above, 9);
  if (!clock || caller === 'machinery') return false;
  if (caller === 'user') {
    noteRealTimer(handle, scope, captureTrace(above), handle._idleTimeout <= clock.quietWindow / 10);
    clock.surroundings.stir();
    return false;
  }
  clock.adopt(handle, caller === 'helper' ? scope : undefined, clock.trace(above));
  // Node has yet to put it in a list.
  unlinkSoon(handle);
  return true;
}

function onCallback(resource: object): void {
  if (monitor.isFiring || types.isPromise(resource) || resource instanceof AsyncResource || isTick(resource)) return;
  isRunnersTimer = monitor.isAnswering = false;
  if (own.get(resource)) return;
  isRunnersTimer = resource instanceof timeoutClass() && !isNotedRealTimer(resource);
  monitor.isAnswering = onPeerCallback(resource);
  onTaskCallback(resource);
  const clocks = monitor.isAnswering ? runningClocks : audience();
  for (const { driver } of runningClocks) driver.catchUp();
  for (const { surroundings } of clocks) surroundings.stir();
}

function isTick(resource: object): boolean {
  return Object.hasOwn(resource, 'callback') && Object.hasOwn(resource, 'args');
}
