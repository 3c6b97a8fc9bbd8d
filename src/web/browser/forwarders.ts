// The sources of time and of real work that only a page has.
import { Math, Reflect } from '../../platform/builtins.js';
import { afterEachCall, type Callable, captureTrace, forward, peek } from '../../platform/index.js';
import { currentClock, currentWork } from '../clock/current.js';
import { prototypeOf } from '../clock/forwarders/requests.js';
import { canceller } from '../clock/forwarders/timers.js';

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

interface Request {
  readonly readyState: number;
  addEventListener(type: 'loadend', listener: () => void, options: object): void;
}

const sender: ProxyHandler<Callable> = {
  apply: function apply(target, request: Request, args): unknown {
    const result: unknown = Reflect.apply(target, request, args);
    // A synchronous one has ended by now.
    const work = request.readyState === 4 ? undefined : currentWork();
    const end = work?.begin({ name: 'an XMLHttpRequest', kind: 'io', origin: captureTrace(apply) });
    if (end) request.addEventListener('loadend', end, { once: true });
    return result;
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
  forward(prototypeOf('XMLHttpRequest'), 'send', sender);
  afterEachCall(globalThis, 'postMessage', () => currentWork()?.noteActivity());
}
