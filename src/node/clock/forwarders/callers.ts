import { Map, Set } from '../../../platform/builtins.js';
import type { Callable } from '../../../platform/index.js';
import { runners } from '../../../runners/list.js';
import type { TimeSource } from '../../../time/time-source.js';
import { isOwnFile, liveSitesBelow, runnerOf, threadSingleton, toPath } from '../../index.js';
import { openScope } from '../../scope/tracked-scope.js';
import type { VirtualClock } from '../clock.js';
import { clockInForce } from '../running.js';

/**
 * Whose code is calling.
 * - `machinery`: a runner's or our own, which stays on real time.
 * - `node`: Node's, on behalf of a socket, a child process or the like.
 * - `helper`: Node's or a test environment's, for one of its timer functions.
 * - `user`: anyone else's.
 */
export type Caller = 'machinery' | 'node' | 'helper' | 'user';

/** An HTTP server's check of its connections. See `request-timeouts.ts`. */
const REAL_FUNCTIONS = new Set(['setupConnectionsTracking']);
const HELPERS = /^node:(?:timers\/promises|internal\/abort_controller)$/;
/** These only pass a call on. */
const RELAYS = /^node:(?:timers|internal\/(?:timers|async_hooks))$|[\\/]node_modules[\\/]jsdom[\\/]/;

/** This passes it on to a timer function that it took before ours was there. */
const HAPPY_DOM = /[\\/]node_modules[\\/]@?happy-dom[\\/]/;

type ScriptKind = Caller | 'relay' | 'runners relay' | 'environment';

const kinds = new Map<string, ScriptKind>();

function kindOf(script: string): ScriptKind {
  if (HAPPY_DOM.test(script)) return 'environment';
  if (RELAYS.test(script)) return 'relay';
  if (runners.some(({ relayScripts }) => relayScripts?.test(script))) return 'runners relay';
  if (runnerOf(script) || isOwnFile(toPath(script))) return 'machinery';
  return HELPERS.test(script) ? 'helper' : script.startsWith('node:') ? 'node' : 'user';
}

/** Who called `above`, going by the `depth` frames below it. */
export function callerOf(above: Callable, depth = 5): Caller {
  let user: Caller = 'user';
  let isInRunner = false;
  for (const site of liveSitesBelow(above, depth)) {
    const script = site.getFileName();
    // The event loop has resumed the runner's work, and whoever awaits that has not called it.
    if (isInRunner && (site.isAsync() || script?.startsWith('node:'))) break;
    // The timer functions of edge-runtime are proxies, in code that has no file.
    if (!script && site.isEval() && site.getFunctionName() === 'apply') user = 'helper';
    if (!script) continue;
    let kind = kinds.get(script);
    if (!kind) kinds.set(script, (kind = kindOf(script)));
    if (kind === 'node' && REAL_FUNCTIONS.has(site.getFunctionName() ?? '')) return 'machinery';
    if (kind === 'machinery' && runnerOf(script)?.helpers?.includes(site.getFunctionName() ?? '')) return 'helper';
    // A forwarder of ours may stand between the caller and jsdom.
    if (kind === 'machinery' && site.getFunctionName() === 'apply') continue;
    if (kind === 'environment') user = 'helper';
    else if (kind === 'runners relay') isInRunner = true;
    else if (kind !== 'relay') return kind === 'user' ? user : kind;
  }
  return isInRunner ? 'machinery' : user;
}

/**
 * The virtual clock that the caller of `above` reads, if any. A runner has no scope as a rule, so a caller that has one
 * is looked at only if `isWary`.
 */
export function clockOfCaller(above: Callable, isWary = false): VirtualClock | undefined {
  const clock = clockInForce();
  return clock && ((!isWary && openScope()) || callerOf(above) !== 'machinery') ? clock : undefined;
}

/** The readings of a `TimeSource`. */
export type TimeReader = Pick<TimeSource, 'date' | 'performance' | 'hrtime'>;

interface TimeReadings {
  /** They hear of each reading of the time, and may stall the thread. */
  readonly listeners: ((above: Callable) => void)[];
  /** Hears of each date that is made. */
  onDate?: (above: Callable) => void;
  /** Gives what to read in place of real time or of the shared clock, if anything. */
  vary?: (above: Callable, isMonotonic: boolean) => TimeReader | undefined;
}

/** For `--shake`. */
export const timeReadings = threadSingleton<TimeReadings>('time-readings', () => ({ listeners: [] }));

/** The time of the virtual clock that the caller of `above` is on, unless that would give the real time. */
export function virtualTimeOfCaller(above: Callable, isWary = false): TimeSource | undefined {
  return clockInForce()?.time.isReal === false ? clockOfCaller(above, isWary)?.time : undefined;
}

/** The time that the caller of `above` reads, unless it is the real time. Runners time their tests with a monotonic one. */
export function timeOfCaller(above: Callable, isMonotonic = false): TimeReader | undefined {
  for (const listener of timeReadings.listeners) listener(above);
  return timeReadings.vary?.(above, isMonotonic) ?? virtualTimeOfCaller(above, isMonotonic);
}
