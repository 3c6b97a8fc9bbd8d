// A virtual timer's handle is a real `Timeout` that is in none of Node's lists. So Node's own code checks its delay,
// clears it, gives it a number and prints it, and only the moment of firing is ours.
import { Object } from '../../platform/builtins.js';
import { unsupported } from '../../platform/index.js';
import { AsyncResource } from '../builtins.js';
import { backgroundTimer, LONGEST_TIMER, mainProcess, natives } from '../index.js';

export interface Timeout extends NodeJS.Timeout {
  _idleTimeout: number;
  _idleStart: number | null;
  _idlePrev: Timeout | null;
  _idleNext: Timeout | null;
  _timerArgs: unknown[] | undefined;
  _repeat: number | null;
  _destroyed: boolean;
}

interface TimeoutClass {
  new (callback: unknown, delay: unknown, args: unknown[] | undefined, repeats: boolean, hasRef: boolean): Timeout;
  readonly prototype: Timeout;
}

const FIELDS = ['_idleTimeout', '_idlePrev', '_idleNext', '_onTimeout', '_timerArgs', '_repeat', '_destroyed'];

/** The symbols under which an `AsyncResource` and a `Timeout` keep the same fact. Node 20 has no frames. */
const CONTEXT_FIELDS = [
  ['async_id_symbol', 'asyncId'],
  ['trigger_async_id_symbol', 'triggerId'],
  ['context_frame', 'kAsyncContextFrame'],
] as const;

const { runInAsyncScope } = AsyncResource.prototype;

let found: TimeoutClass | undefined;

let refresh: (this: Timeout) => unknown;

/** Node's `Timeout`, which nothing exports. */
export function timeoutClass(): TimeoutClass {
  if (found) return found;
  const probe = natives.setTimeout(() => {}, 1);
  natives.clearTimeout(probe);
  const resource = new AsyncResource('whenready').emitDestroy();
  const contextKeys = CONTEXT_FIELDS.flatMap(([inResource, inTimer]) => {
    const [ofResource, ofTimer] = [symbolOf(resource, inResource), symbolOf(probe, inTimer)];
    return ofResource && ofTimer ? { ofResource, ofTimer } : [];
  });
  const isContextKnown = contextKeys.length === (symbolOf(resource, 'context_frame') ? 3 : 2);
  if (typeof probe !== 'object' || !FIELDS.every((field) => field in probe) || !isContextKnown) {
    throw unsupported("Node's Timeout class, on which virtual time builds", 'Node 20.19 and later');
  }
  // With these, the method of `AsyncResource` that enters a context works on a timer too.
  for (const { ofResource, ofTimer } of contextKeys)
    addAlias(Object.getPrototypeOf(probe) as object, ofResource, ofTimer);
  refresh = probe.refresh;
  return (found = probe.constructor as TimeoutClass);
}

/** A getter that was made beside the probe would keep that, and with it the file in which it was started. */
function addAlias(prototype: object, alias: symbol, key: symbol): void {
  Object.defineProperty(prototype, alias, {
    configurable: true,
    get(this: Record<symbol, unknown>) {
      return this[key];
    },
  });
}

function symbolOf(owner: object, name: string): symbol | undefined {
  return Object.getOwnPropertySymbols(owner).find(({ description }) => description === name);
}

/**
 * Calls `handle` back as Node does: in its async context, with the timer itself as the async resource. What the
 * callback throws is an uncaught exception in that context.
 */
export function callBack(handle: Timeout): void {
  try {
    runInAsyncScope.call(handle, handle._onTimeout, handle, ...(handle._timerArgs ?? []));
  } catch (error) {
    const rethrow = (): never => {
      throw error;
    };
    runInAsyncScope.call(handle, () => mainProcess.nextTick(rethrow));
  }
}

/** The present, as Node counts the `_idleStart` of a timer. */
export function loopTime(): number {
  const probe = natives.setTimeout(() => {}, 1) as Timeout;
  natives.clearTimeout(probe);
  return probe._idleStart ?? 0;
}

/** Takes `handle` out of Node's list, so that real time never fires it. */
export function unlink(handle: Timeout): void {
  const { _idleNext: next, _idlePrev: previous } = handle;
  if (next) next._idlePrev = previous;
  if (previous) previous._idleNext = next;
  handle._idleNext = handle._idlePrev = null;
}

/** Marks `handle` as Node marks one that has fired: it no longer keeps the process alive, and can be refreshed. */
export function retire(handle: Timeout): void {
  const { _onTimeout: callback, _timerArgs: args, _idleTimeout: delay } = handle;
  // Node would pass over one that has no callback, as after a clear and a refresh.
  handle._onTimeout = retire as () => void;
  natives.clearTimeout(handle);
  handle._onTimeout = callback;
  handle._timerArgs = args;
  handle._idleTimeout = delay;
}

/** Node's own `refresh`, whatever has been put in its place. `delay` holds for this one firing. */
export function refreshOnRealTime(handle: Timeout, delay: number): void {
  const { _idleTimeout: wholeDelay } = handle;
  handle._idleTimeout = delay;
  refresh.call(handle);
  handle._idleTimeout = wholeDelay;
}

/**
 * Keeps one far-off timer in Node's lists, until the function that it returns is called. When they run empty Node lets
 * go of the event loop, and takes hold again only once its count of timers, which has ours in it, rises from 0.
 */
export function keepListsOpen(): () => void {
  const timer = backgroundTimer(() => {}, LONGEST_TIMER);
  return () => natives.clearTimeout(timer);
}
