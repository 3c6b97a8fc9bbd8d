import { Map, Set } from '../../runtime/builtins.js';
import {
  type Callable,
  isOwnFile,
  liveSitesBelow,
  runnerOf,
  runnerTraits,
  shared,
  toPath,
} from '../../runtime/index.js';
import { openScope } from '../../scope/scope.js';
import type { VirtualClock } from '../virtual/clock.js';
import type { Dial } from '../virtual/dial.js';
import { clockInForce } from '../virtual/running.js';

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
const GO_BETWEENS = /^node:(?:timers|internal\/(?:timers|async_hooks))$|[\\/]node_modules[\\/]jsdom[\\/]/;

/** This passes it on to a timer function that it took before ours was there. */
const HAPPY_DOM = /[\\/]node_modules[\\/]@?happy-dom[\\/]/;

type Verdict = Caller | 'go-between' | 'runners go-between' | 'environment';

const verdicts = new Map<string, Verdict>();

function judge(script: string): Verdict {
  if (HAPPY_DOM.test(script)) return 'environment';
  if (GO_BETWEENS.test(script)) return 'go-between';
  if (runnerTraits.some(({ goBetweens }) => goBetweens?.test(script))) return 'runners go-between';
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
    let verdict = verdicts.get(script);
    if (!verdict) verdicts.set(script, (verdict = judge(script)));
    if (verdict === 'node' && REAL_FUNCTIONS.has(site.getFunctionName() ?? '')) return 'machinery';
    if (verdict === 'machinery' && runnerOf(script)?.helpers?.includes(site.getFunctionName() ?? '')) return 'helper';
    // A forwarder of ours may stand between the caller and jsdom.
    if (verdict === 'machinery' && site.getFunctionName() === 'apply') continue;
    if (verdict === 'environment') user = 'helper';
    else if (verdict === 'runners go-between') isInRunner = true;
    else if (verdict !== 'go-between') return verdict === 'user' ? user : verdict;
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

/** For `--shake`, which may stall the thread between two readings of the time. */
export const timeReadings = shared<{ onRead?: (above: Callable) => void }>('time-readings', () => ({}));

/** The dial that the caller of `above` reads, unless it would give the real time. */
export function dialOfCaller(above: Callable, isWary = false): Dial | undefined {
  timeReadings.onRead?.(above);
  return clockInForce()?.time.isReal === false ? clockOfCaller(above, isWary)?.time : undefined;
}
