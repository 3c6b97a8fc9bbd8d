// The sources of time and of real work that only Bun and Deno have.
import type { ClientRequest } from 'node:http';
import { builtinModule } from '../../node/thread.js';
import { Object, Promise, Reflect, WeakMap } from '../../platform/builtins.js';
import { afterEachCall, type Callable, forward, namedError, types } from '../../platform/index.js';
import type { WebClock } from '../clock/clock.js';
import { currentClock, currentWork } from '../clock/current.js';
import { forwardTimers, type TimerRules, wholeDelay } from '../clock/forwarders/timers.js';
import { Bun, process, syncBuiltinESMExports, timerPromises, timers } from './builtins.js';

interface SleepOptions {
  readonly signal?: AbortSignal;
  readonly ref?: boolean;
}

function sleepOn(
  clock: WebClock,
  above: Callable,
  delay: unknown,
  value?: unknown,
  options?: SleepOptions,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const signal = options?.signal;
    const fail = (): void => {
      const error = namedError('AbortError', 'The operation was aborted', { cause: signal?.reason });
      reject(Object.assign(error, { code: 'ABORT_ERR' }));
    };
    if (signal?.aborted) return fail();
    const onAbort = (): void => (timer.clear(), fail());
    const callback = (): void => (signal?.removeEventListener('abort', onAbort), resolve(value));
    const timer = clock.start({ kind: 'timeout', delay: wholeDelay(delay), callback }, above);
    timer.isReferenced = options?.ref !== false;
    signal?.addEventListener('abort', onAbort, { once: true });
  });
}

const sleep: ProxyHandler<Callable> = {
  apply: function apply(target, self, args: [unknown, unknown?, SleepOptions?]): unknown {
    const clock = currentClock();
    return clock ? sleepOn(clock, apply, ...args) : Reflect.apply(target, self, args);
  },
};

const PROMISIFY = Symbol.for('nodejs.util.promisify.custom');

/** On Deno, `promisify(setTimeout)` would be the real sleep. */
export const timeoutHandler: ProxyHandler<Callable> = {
  get: (target, key): unknown => (key === PROMISIFY ? timerPromises.setTimeout : Reflect.get(target, key)),
};

const wait: ProxyHandler<Callable> = {
  apply: function apply(target, self, args: [unknown, SleepOptions?]): unknown {
    const [clock, [delay, options]] = [currentClock(), args];
    return clock ? sleepOn(clock, apply, delay, undefined, options) : Reflect.apply(target, self, args);
  },
};

/** A round that falls due while the loop's body runs is not lost. */
async function* ticksOn(clock: WebClock, delay: unknown, value?: unknown, options?: SleepOptions): AsyncGenerator {
  for (let due = clock.now() + wholeDelay(delay); ; due += wholeDelay(delay)) {
    if (due > clock.now() || options?.signal?.aborted)
      await sleepOn(clock, ticksOn, due - clock.now(), undefined, options);
    yield value;
  }
}

const ticks: ProxyHandler<Callable> = {
  apply(target, self, args: [unknown, unknown?, SleepOptions?]): unknown {
    const clock = currentClock();
    return clock ? ticksOn(clock, ...args) : Reflect.apply(target, self, args);
  },
};

const bunSleep: ProxyHandler<Callable> = {
  apply: function apply(target, self, args: unknown[]): unknown {
    const [clock, [until]] = [currentClock(), args];
    if (!clock) return Reflect.apply(target, self, args);
    return sleepOn(clock, apply, types.isDate(until) ? until.getTime() - clock.time.date() : until);
  },
};

/** A clock counts `hrtime` from 0, so this is where the outermost one has found it. */
const hrtimeStarts = new WeakMap<WebClock, bigint>();
const realHrtime = process.hrtime.bigint;

function hrtimeOf(clock: WebClock): bigint {
  let outermost = clock;
  while (outermost.outer) outermost = outermost.outer;
  if (!hrtimeStarts.has(outermost)) hrtimeStarts.set(outermost, realHrtime());
  return (hrtimeStarts.get(outermost) ?? 0n) + clock.time.hrtime();
}

const hrtimeBigint: ProxyHandler<Callable> = {
  apply(target, self, args): unknown {
    const clock = currentClock();
    return clock ? hrtimeOf(clock) : Reflect.apply(target, self, args);
  },
};

const hrtime: ProxyHandler<Callable> = {
  apply(target, self, args: [[number, number]?]): unknown {
    const [clock, [[seconds, nanoseconds] = [0, 0]]] = [currentClock(), args];
    if (!clock) return Reflect.apply(target, self, args);
    const passed = hrtimeOf(clock) - BigInt(seconds) * 1_000_000_000n - BigInt(nanoseconds);
    return [Number(passed / 1_000_000_000n), Number(passed % 1_000_000_000n)];
  },
};

/** Nothing tells of a response that is never read, so such a request holds a clock for the quiet window at most. */
function noteRequest(request: ClientRequest): void {
  const end = request.destroyed ? undefined : currentWork()?.begin({ name: 'a request of node:http', kind: 'unsure' });
  if (end) request.once('close', end);
}

let isInstalled = false;

export function forwardServer(rules: TimerRules): void {
  const noteImmediate = (): void => currentWork()?.noteActivity();
  afterEachCall(globalThis, 'setImmediate', noteImmediate);
  if (isInstalled) return;
  isInstalled = true;
  forwardTimers(timers, rules);
  for (const owner of [timers, timerPromises]) afterEachCall(owner, 'setImmediate', noteImmediate);
  afterEachCall(timerPromises.scheduler, 'yield', noteImmediate);
  forward(timerPromises, 'setTimeout', sleep);
  forward(timerPromises, 'setInterval', ticks);
  forward(timerPromises.scheduler, 'wait', wait);
  afterEachCall(builtinModule('node:http').ClientRequest.prototype, 'end', noteRequest);
  forward(Bun, 'sleep', bunSleep);
  forward(process.hrtime, 'bigint', hrtimeBigint);
  forward(process, 'hrtime', hrtime);
  syncBuiltinESMExports();
}
