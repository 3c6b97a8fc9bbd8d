// The errors that nothing catches. A page cannot tell whose they are, so they go to the innermost scope that takes any.
import { Map, Promise, Reflect, Set } from '../../platform/builtins.js';
import { type Callable, forward, peek } from '../../platform/index.js';
import type { Scope } from '../../scope/index.js';
import type { Uncaught } from '../runtime-types.js';
import { addEventListener, removeEventListener } from './builtins.js';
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

/** The listeners that have been added since the outermost scope opened, each with whether it hears only once. */
const testsListeners = new Map(TYPES.map((type) => [type as string, new Map<unknown, boolean>()]));

function onError(event: ErrorEvent): void {
  const { type, promise } = event;
  // Such an event tells of another origin's script or of a loop of resize observers, and no runner fails for it.
  if (type === 'error' && event.error == null) return;
  const listeners = testsListeners.get(type) ?? new Map<unknown, boolean>();
  const isExpected = listeners.size > 0;
  for (const [listener, isOnce] of listeners) if (isOnce) listeners.delete(listener);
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

function tracker(
  onCall: (listeners: Map<unknown, boolean>, listener: unknown, options: unknown) => void,
): ProxyHandler<Callable> {
  return {
    apply(target, self, args: unknown[]): unknown {
      const [type, listener, options] = args;
      const listeners = takers.length > 0 ? testsListeners.get(type as string) : undefined;
      if (listeners) onCall(listeners, listener, options);
      return Reflect.apply(target, self, args);
    },
  };
}

const adder = tracker((listeners, listener, options) => listeners.set(listener, peek(options, 'once') === true));
const remover = tracker((listeners, listener) => listeners.delete(listener));

/** Gives `take` the errors from now on, but for those that the test listens for. Returns the function that stops that. */
export function takeUncaught(scope: Scope, take: Taker['take']): () => void {
  const taker = { scope, take };
  if (takers.push(taker) === 1) {
    forward(globalThis, 'addEventListener', adder);
    forward(globalThis, 'removeEventListener', remover);
    for (const type of TYPES) addEventListener(type, onError);
  }
  return () => {
    takers.splice(takers.indexOf(taker), 1);
    if (takers.length > 0) return;
    for (const type of TYPES) removeEventListener(type, onError);
    for (const listeners of testsListeners.values()) listeners.clear();
  };
}
