// The sources of time and of real work that only a page has.
import { Math, Object, Promise, Reflect, WeakMap } from '../../platform/builtins.js';
import { afterEachCall, type Callable, captureTrace, forward, peek, realClock } from '../../platform/index.js';
import { openScope } from '../../scope/index.js';
import { currentClock, currentWork } from '../clock/current.js';
import { asJob, prototypeOf } from '../clock/forwarders/requests.js';
import { canceller, wholeDelay } from '../clock/forwarders/timers.js';
import { timerById } from '../clock/timer.js';
import { requestAnimationFrame } from './builtins.js';

/** In milliseconds: the time between two frames, and the longest idle period. */
const FRAME = 16;
const IDLE_PERIOD = 50;

function requester(kind: 'frame' | 'idle', cancelKey: string): ProxyHandler<Callable> {
  return {
    apply: function apply(target, self, args: unknown[]): unknown {
      const [clock, [given]] = [currentClock(), args];
      if (typeof given !== 'function') return Reflect.apply(target, self, args);
      if (!clock)
        return kind === 'frame' ? requestRealFrame(target, self, given as Callable) : Reflect.apply(target, self, args);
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

/** A scope on real time waits for a frame as for a timer, but after its body only for so many, since an animation never ends. */
const LATE_FRAMES = 3;
const lateFrames = new WeakMap<object, number>();
const keyOfFrame = (id: unknown): string => `frame ${String(id)}`;

function requestRealFrame(target: Callable, self: unknown, callback: Callable): unknown {
  const [scope, work] = [openScope(), currentWork()];
  if (scope?.bodyEnded) lateFrames.set(scope, (lateFrames.get(scope) ?? 0) + 1);
  if (!scope || !work || (scope.bodyEnded && (lateFrames.get(scope) ?? 0) > LATE_FRAMES))
    return Reflect.apply(target, self, [callback]);
  const fire = (time: number): unknown => (
    work.forgetTimer(keyOfFrame(id)),
    Reflect.apply(callback, undefined, [time])
  );
  const id: unknown = Reflect.apply(target, self, [fire]);
  work.noteTimer(keyOfFrame(id), FRAME);
  return id;
}

const frameCanceller: ProxyHandler<Callable> = {
  apply(target, self, args: unknown[]): unknown {
    if (timerById(Number(args[0]))) return canceller.apply?.(target, self, args);
    currentWork()?.forgetTimer(keyOfFrame(args[0]));
    return Reflect.apply(target, self, args);
  },
};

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

/** An observer first reports at the browser's next real frame, or in a task after it. A hidden page has no frames. */
function awaitRendering(): void {
  const work = currentClock() && currentWork();
  if (!work || !requestAnimationFrame) return;
  const end = work.begin({ name: 'the first report of an observer', kind: 'command' });
  const cancel = realClock.schedule(end, work.quietWindow);
  requestAnimationFrame(() => requestAnimationFrame?.(() => (cancel(), end())));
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

/** By class, the methods whose promise the browser settles by itself. Libraries call them out of a test's sight. */
const SERVICES = {
  Cache: 'add addAll delete keys match matchAll put',
  CacheStorage: 'delete has keys match open',
  CookieStore: 'delete get getAll set',
  FontFace: 'load',
  FontFaceSet: 'load',
  HTMLImageElement: 'decode',
  OffscreenCanvas: 'convertToBlob',
};

function forwardServices(): void {
  for (const [name, keys] of Object.entries(SERVICES))
    for (const key of keys.split(' '))
      forward(
        prototypeOf(name),
        key,
        asJob(`${name}.${key}()`, () => 'io'),
      );
  // Another connection may block these for good.
  for (const key of ['open', 'deleteDatabase'])
    forwardUntil(prototypeOf('IDBFactory'), key, 'a request of IndexedDB', ['success', 'error']);
  forwardUntil(prototypeOf('IDBDatabase'), 'transaction', 'a transaction of IndexedDB', ['complete', 'abort']);
}

/** For a method whose result has one of `events` when its work has ended. */
function forwardUntil(owner: object | undefined, key: string, name: string, events: readonly string[]): void {
  afterEachCall(owner, key, (_self, result: EventTarget) => {
    const end = currentWork()?.begin({ name, kind: 'unsure' });
    if (end) for (const event of events) result.addEventListener(event, end);
  });
}

export function forwardPage(): void {
  for (const [kind, name] of [
    ['frame', 'AnimationFrame'],
    ['idle', 'IdleCallback'],
  ] as const) {
    forward(globalThis, `request${name}`, requester(kind, `cancel${name}`));
    forward(globalThis, `cancel${name}`, frameCanceller);
  }
  forward(prototypeOf('XMLHttpRequest'), 'send', loader('an XMLHttpRequest'));
  for (const kind of ['ArrayBuffer', 'DataURL', 'Text'])
    forward(prototypeOf('FileReader'), `readAs${kind}`, loader('a FileReader'));
  for (const kind of ['Resize', 'Intersection'])
    afterEachCall(prototypeOf(`${kind}Observer`), 'observe', awaitRendering);
  forwardServices();
  forward(prototypeOf('Scheduler'), 'postTask', taskPoster);
  forward(prototypeOf('Scheduler'), 'yield', task);
  afterEachCall(globalThis, 'postMessage', () => currentWork()?.noteActivity());
}
