import { AbortController, Math, Reflect } from '../../../platform/builtins.js';
import { type Callable, forward, peek } from '../../../platform/index.js';
import { LONGEST_TIMER, natives } from '../../builtins.js';
import { currentClock, currentWork } from '../current.js';
import { timerById, type VirtualTimer } from '../timer.js';

/** What differs between the runtimes. See `Runtime`. */
export interface TimerRules {
  handleOf(timer: VirtualTimer): unknown;
  bind(callback: () => void): () => void;
  readonly timeoutHandler?: ProxyHandler<Callable>;
}

/** As on Node, no timer is due at once, so that a loop of them moves time. */
export function wholeDelay(delay: unknown): number {
  const number = Number(delay);
  return number >= 1 && number <= LONGEST_TIMER ? Math.trunc(number) : 1;
}

function starter(kind: 'timeout' | 'interval', rules: TimerRules): ProxyHandler<Callable> {
  return {
    apply: function apply(target, self, args: unknown[]): unknown {
      const [clock, [callback, given, ...rest]] = [currentClock(), args];
      if (typeof callback !== 'function') return Reflect.apply(target, self, args);
      if (!clock) return kind === 'timeout' ? startRealTimeout(target, self, args) : Reflect.apply(target, self, args);
      const delay = wholeDelay(given);
      const run = rules.bind(
        () => void Reflect.apply(callback, typeof handle === 'object' ? handle : globalThis, rest),
      );
      const startReal = (left: number): (() => void) => {
        const fire = kind === 'interval' ? run : (): void => (timer.forget(), run());
        const real: unknown = Reflect.apply(target, self, [fire, kind === 'interval' ? delay : left]);
        if (!timer.isReferenced) (real as { unref(): void }).unref();
        return () => natives.clearTimeout(real as number);
      };
      const timer = clock.start({ kind, delay, callback: run, startReal }, apply);
      const handle = rules.handleOf(timer);
      return handle;
    },
  };
}

/** A scope on real time waits for its timers, so that one which throws fails that scope and not the next. */
function startRealTimeout(target: Callable, self: unknown, args: unknown[]): unknown {
  const [work, [callback, delay, ...rest]] = [currentWork(), args];
  if (!work) return Reflect.apply(target, self, args);
  function fire(this: unknown, ...given: unknown[]): unknown {
    work?.forgetTimer(handle);
    return Reflect.apply(callback as Callable, this, given);
  }
  const handle: unknown = Reflect.apply(target, self, [fire, delay, ...rest]);
  work.noteTimer(handle, wholeDelay(delay));
  return handle;
}

/** For each function that cancels. The ids of virtual timers are far above any real one. */
export const canceller: ProxyHandler<Callable> = {
  apply(target, self, args: unknown[]): unknown {
    const [handle] = args;
    const timer =
      typeof handle === 'object'
        ? (peek(handle, VIRTUAL_TIMER) as VirtualTimer | undefined)
        : timerById(Number(handle));
    if (timer) return timer.cancel();
    currentWork()?.forgetTimer(handle);
    return Reflect.apply(target, self, args);
  },
};

/** The key under which a handle that is an object has its virtual timer. */
export const VIRTUAL_TIMER: unique symbol = Symbol('virtual timer');

const abortTimeout: ProxyHandler<Callable> = {
  apply: function apply(target, self, args: unknown[]): unknown {
    const [clock, [delay]] = [currentClock(), args];
    // The original has its own words for a wrong argument, and no test outlasts a longer delay.
    if (!clock || !(Number(delay) >= 0 && Number(delay) <= LONGEST_TIMER)) return Reflect.apply(target, self, args);
    const controller = new AbortController();
    const callback = (): void =>
      controller.abort(new globalThis.DOMException('The operation timed out.', 'TimeoutError'));
    clock.start({ kind: 'timeout', delay: wholeDelay(delay), callback }, apply).isReferenced = false;
    return controller.signal;
  },
};

/** `owner` is the global object, or a module with the same functions. */
export function forwardTimers(owner: object, rules: TimerRules): void {
  forward(owner, 'setTimeout', { ...starter('timeout', rules), ...rules.timeoutHandler });
  forward(owner, 'setInterval', starter('interval', rules));
  for (const key of ['clearTimeout', 'clearInterval']) forward(owner, key, canceller);
  forward(peek(owner, 'AbortSignal') as object | undefined, 'timeout', abortTimeout);
}
