// The sources of time and of real work that only a page has.
import { Math, Promise, Reflect } from '../../platform/builtins.js';
import { afterEachCall, type Callable, captureTrace, forward, peek } from '../../platform/index.js';
import { currentClock, currentWork } from '../clock/current.js';
import { asJob, prototypeOf } from '../clock/forwarders/requests.js';
import { canceller, wholeDelay } from '../clock/forwarders/timers.js';

/** In milliseconds: the time between two frames, and the longest idle period. */
const FRAME = 16;
const IDLE_PERIOD = 50;

function requester(kind: 'frame' | 'idle', cancelKey: string): ProxyHandler<Callable> {
  return {
    apply: function apply(target, self, args: unknown[]): unknown {
      const [clock, [given]] = [currentClock(), args];
      if (!clock || typeof given !== 'function') return Reflect.apply(target, self, args);
      const call = (argument: unknown): void => void Reflect.apply(given, undefined, [argument]);
      const startReal = (): (() => void) => {
        const id: unknown = Reflect.apply(target, self, [(argument: unknown) => (timer.forget(), call(argument))]);
        return () => void Reflect.apply(peek(globalThis, cancelKey) as Callable, globalThis, [id]);
      };
      const delay = kind === 'frame' ? FRAME - (Math.floor(clock.now()) % FRAME) : 1;
      const callback = (): void => call(kind === 'frame' ? clock.time.performance() : idleDeadline());
      const timer = clock.start({ kind, delay, callback, startReal }, apply);
      return timer.id;
    },
  };
}

/** Time stands still while code runs, so each look at the deadline takes a millisecond off it, and a loop on it ends. */
function idleDeadline(): object {
  let left = IDLE_PERIOD;
  return { didTimeout: false, timeRemaining: () => Math.max(0, left--) };
}

/** For a method that starts work which ends with a `loadend` event. */
function loader(name: string): ProxyHandler<Callable> {
  return {
    apply: function apply(target, self: EventTarget, args): unknown {
      const result: unknown = Reflect.apply(target, self, args);
      // Both classes are in this state once they have started, and a synchronous request has left it.
      const work = peek(self, 'readyState') === 1 ? currentWork() : undefined;
      const end = work?.begin({ name, kind: 'io', origin: captureTrace(apply) });
      if (end) self.addEventListener('loadend', end, { once: true });
      return result;
    },
  };
}

const task = asJob('a task of the scheduler', () => 'brief');

const taskPoster: ProxyHandler<Callable> = {
  apply: function apply(target, self, args: [unknown, { delay?: number; signal?: AbortSignal }?]): unknown {
    const [clock, [callback, options]] = [currentClock(), args];
    const post = (...given: unknown[]): unknown => task.apply?.(target, self, given);
    if (!clock || !options?.delay || options.signal?.aborted) return post(...args);
    return new Promise((resolve) => {
      const { signal } = options;
      // With an aborted signal, the original rejects as it should.
      const postNow = (): void => {
        timer.clear();
        signal?.removeEventListener('abort', postNow);
        resolve(post(callback, { ...options, delay: 0 }));
      };
      const timer = clock.start({ kind: 'timeout', delay: wholeDelay(options.delay), callback: postNow }, apply);
      signal?.addEventListener('abort', postNow);
    });
  },
};

export function forwardPage(): void {
  for (const [kind, name] of [
    ['frame', 'AnimationFrame'],
    ['idle', 'IdleCallback'],
  ] as const) {
    forward(globalThis, `request${name}`, requester(kind, `cancel${name}`));
    forward(globalThis, `cancel${name}`, canceller);
  }
  forward(prototypeOf('XMLHttpRequest'), 'send', loader('an XMLHttpRequest'));
  for (const kind of ['ArrayBuffer', 'DataURL', 'Text'])
    forward(prototypeOf('FileReader'), `readAs${kind}`, loader('a FileReader'));
  forward(prototypeOf('Scheduler'), 'postTask', taskPoster);
  forward(prototypeOf('Scheduler'), 'yield', task);
  afterEachCall(globalThis, 'postMessage', () => currentWork()?.noteActivity());
}
