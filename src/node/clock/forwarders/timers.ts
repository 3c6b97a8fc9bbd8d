// Forwarders stand in for the sources of time, and pass each call to the clock of the running test. Begin here.
// `callers.ts` tells a test's calls from its runner's.
import { Object, Reflect } from '../../../platform/builtins.js';
import { type Callable, forward } from '../../../platform/index.js';
import { syncBuiltinESMExports, timers } from '../../builtins.js';
import { natives, userCallSite } from '../../index.js';
import { openScope } from '../../scope/tracked-scope.js';
import { inFlight } from '../../work/index.js';
import { carryOver } from '../carried-timers.js';
import { type Timeout, timeoutClass, unlink } from '../node-timeout.js';
import { running, unlinkSoon, unwatched } from '../own-work.js';
import { noteRealTimer } from '../real-timers.js';
import { clockInForce, runningClocks } from '../running.js';
import { armingOf } from '../timer.js';
import { callerOf, clockOfCaller } from './callers.js';
import { forwardFrames, isFrameInterval } from './frames.js';
import { forwardWindowIntervals, takeWindowInterval } from './window-intervals.js';

const nativeSetInterval = timers.setInterval;

/** Set from the call of a forwarder until Node announces the real timer that it starts. */
let isStartingRealTimer = false;

/**
 * Where Node starts the timer there is no trap, and so no frame of ours: a runner's search for leaks names a timer by
 * the top of its stack.
 */
function starter(repeats: boolean): ProxyHandler<Callable> {
  function apply(target: Callable, self: unknown, args: unknown[]): unknown {
    const scope = openScope();
    const clock = clockInForce();
    const origin = clock?.trace(apply);
    // A runner starts its timers at the start of a test or hook, which is when they are traced.
    const caller = !scope || origin ? callerOf(apply) : 'user';
    if (!clock || caller === 'machinery' || typeof args[0] !== 'function') {
      const handle = unwatched(() => Reflect.apply(target, self, args) as Timeout);
      if (caller !== 'machinery') noteRealTimer(handle, scope, undefined, running.isAnswering);
      return handle;
    }
    const rest = args.length > 2 ? args.slice(2) : undefined;
    const handle = unwatched(() => new (timeoutClass())(args[0], args[1], rest, repeats, true));
    unlink(handle);
    const timer = clock.adopt(handle, caller === 'node' ? undefined : scope, origin);
    if (takeWindowInterval()) timer.isInterval = true;
    timer.outlivesTest = repeats && isFrameInterval(args[1], apply);
    return handle;
  }
  function get(): typeof apply | undefined {
    const clock = clockInForce();
    // The monitor adopts it, once it is a job like any real timer.
    if (clock?.shared) return undefined;
    if (clock || !inFlight.isTracking()) return apply;
    isStartingRealTimer = openScope() !== undefined || callerOf(get) !== 'machinery';
    return undefined;
  }
  return Object.defineProperty({}, 'apply', { get });
}

function onTimer(handle: object): void {
  if (!isStartingRealTimer) return;
  isStartingRealTimer = false;
  noteRealTimer(handle as Timeout, openScope(), undefined, running.isAnswering);
  // Between two files. At any other time the monitor sees it.
  if (runningClocks.length === 0) carryOver(handle as Timeout);
}

const [timeout, interval] = [starter(false), starter(true)];

/** Node's timer functions in `owner`. Those of jsdom's window call the ones in the main realm. */
function forwardIn(owner: Pick<typeof timers, 'setTimeout' | 'setInterval'>): boolean {
  const isNative = owner.setTimeout === natives.setTimeout;
  if (isNative) forward(owner, 'setTimeout', timeout);
  if (owner.setInterval === nativeSetInterval) forward(owner, 'setInterval', interval);
  return isNative;
}

/** Clearing needs no forwarder, and the timers that Node starts for itself are found by the monitor. */
export function forwardTimers(realm: typeof globalThis): void {
  inFlight.observeResources('Timeout', onTimer);
  forwardIn(realm);
  forwardWindowIntervals(realm);
  forwardFrames(realm);
  if (forwardIn(timers)) syncBuiltinESMExports();
}

/** A refresh starts a timer again: on its clock while that runs, and else on the clock of whoever refreshes it. */
const refresh: ProxyHandler<(this: Timeout) => Timeout> = {
  apply: function apply(target, handle: Timeout): Timeout {
    const last = armingOf(handle);
    const isKept = last?.clock.isRunning === true;
    const clock = isKept ? last.clock : clockOfCaller(apply, true);
    // Node announces a spent timer as a new one, which the monitor then adopts.
    if (!clock || (clock.shared && handle._destroyed)) return target.call(handle);
    unwatched(() => target.call(handle));
    if (handle._destroyed || !handle._onTimeout) return handle;
    if (isKept) {
      unlink(handle);
      const origin = clock.shared ? undefined : last.origin;
      clock.adopt(handle, last.scope, origin).outlivesTest = last.outlivesTest;
    } else {
      // This may be the timer's own callback, after which Node takes one that is in no list for spent.
      clock.adopt(handle, undefined, undefined);
      unlinkSoon(handle);
    }
    return handle;
  },
};

/** A dependency's background timer may serve all tests, as the one does that expires the cached time of lru-cache. */
const unref: ProxyHandler<(this: Timeout) => Timeout> = {
  apply: function apply(target, handle: Timeout): Timeout {
    const timer = armingOf(handle);
    const wouldBeDropped = timer?.isPending && !timer.outlivesClock && !timer.isInterval;
    if (wouldBeDropped && callerOf(apply, 1) === 'user' && !userCallSite(apply, 1)) timer.outlivesTest = true;
    return target.call(handle);
  },
};

export function forwardTimerMethods(): void {
  forward(timeoutClass().prototype, 'refresh', refresh);
  forward(timeoutClass().prototype, 'unref', unref);
}
