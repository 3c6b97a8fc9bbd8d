// The errors that nothing catches. A page cannot tell whose they are, so they go to the innermost scope that takes any.
import { Map, Promise, Reflect, Set } from '../../platform/builtins.js';
import { type Callable, captureTrace, forward, isUserFile, peek } from '../../platform/index.js';
import type { Scope } from '../../scope/index.js';
import type { Uncaught } from '../runtime-types.js';
import { addEventListener, removeEventListener } from './builtins.js';
import { fileOf } from './sources.js';
import { afterTurn } from './turns.js';

interface Taker {
  readonly scope: Scope;
  readonly take: (uncaught: Uncaught) => void;
}

interface ErrorEvent {
  readonly type: 'error' | 'unhandledrejection';
  readonly defaultPrevented: boolean;
  readonly error?: unknown;
  readonly reason?: unknown;
  readonly promise?: object;
}

const TYPES = ['error', 'unhandledrejection'] as const;

/** Innermost last. */
const takers: Taker[] = [];

interface Listening {
  readonly options: unknown;
  /** Whether it was added outside any scope, as in `beforeAll`. The others count only until the outermost scope closes. */
  readonly lasts: boolean;
}

/** The listeners that show an error to be expected. */
const testsListeners = new Map(TYPES.map((type) => [type as string, new Map<unknown, Listening>()]));

function forgetListeners(type: string, hasEnded: (listening: Listening) => unknown): void {
  const listeners = testsListeners.get(type);
  for (const [listener, listening] of listeners ?? []) if (hasEnded(listening)) listeners?.delete(listener);
}

function onError(event: ErrorEvent): void {
  const { type, promise } = event;
  // Such an event tells of another origin's script or of a loop of resize observers, and no runner fails for it.
  if (type === 'error' && event.error == null) return;
  forgetListeners(type, ({ options }) => peek(peek(options, 'signal'), 'aborted'));
  const isExpected = Boolean(testsListeners.get(type)?.size);
  forgetListeners(type, ({ options }) => peek(options, 'once'));
  if (isExpected) return;
  const isAfterBody = takers.at(-1)?.scope.bodyEnded === true;
  const uncaught: Uncaught =
    type === 'error'
      ? { error: event.error, event: 'uncaughtException', isAfterBody }
      : { error: event.reason, event: 'unhandledRejection', promise, isAfterBody };
  const hasHandler = Boolean(peek(globalThis, `on${type}`));
  const candidates = new Set(takers);
  // An earlier listener, such as that of a setup file, may still take it. A runner pays no heed to `onerror`, so neither do we.
  afterTurn(() => {
    if (event.defaultPrevented && !hasHandler) return;
    const taker = takers.findLast((each) => candidates.has(each));
    if (taker) taker.take(uncaught);
    else void Promise.reject(uncaught.error);
  });
}

const adder: ProxyHandler<Callable> = {
  apply: function apply(target, self, args: [string, unknown, unknown]): unknown {
    const [type, listener, options] = args;
    const [listeners, lasts] = [testsListeners.get(type), takers.length === 0];
    // A library's lasting listener, such as a logger's, says nothing of what a test expects.
    if (listeners && (!lasts || isUserFile(fileOf(captureTrace(apply).caller ?? ''))))
      listeners.set(listener, { options, lasts });
    return Reflect.apply(target, self, args);
  },
};

const remover: ProxyHandler<Callable> = {
  apply(target, self, args: [string, unknown]): unknown {
    testsListeners.get(args[0])?.delete(args[1]);
    return Reflect.apply(target, self, args);
  },
};

export function watchListeners(): void {
  forward(globalThis, 'addEventListener', adder);
  forward(globalThis, 'removeEventListener', remover);
}

/** Gives `take` the errors from now on, but for those that the test listens for. Returns the function that stops that. */
export function takeUncaught(scope: Scope, take: Taker['take']): () => void {
  const taker = { scope, take };
  if (takers.push(taker) === 1) for (const type of TYPES) addEventListener(type, onError);
  return () => {
    takers.splice(takers.indexOf(taker), 1);
    if (takers.length > 0) return;
    for (const type of TYPES) {
      removeEventListener(type, onError);
      forgetListeners(type, ({ lasts }) => !lasts);
    }
  };
}
