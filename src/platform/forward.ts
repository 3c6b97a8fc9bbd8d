import { Object, Proxy, Reflect, WeakMap, WeakSet } from './builtins.js';
import { type Callable, isFakeOrSpy } from './kinds.js';

const forwarders = new WeakSet<object>();
const byTarget = new WeakMap<object, object>();

/**
 * Replaces the function `owner[key]` by a proxy of it, which has its name, length and other properties. It leaves a fake
 * or a spy alone, since restoring that would undo ours, and can be called again once it has gone.
 */
export function forward<F extends object>(owner: object | undefined, key: string, handler: ProxyHandler<F>): void {
  const target = owner && (Reflect.get(owner, key) as F | undefined);
  if (typeof target !== 'function' || forwarders.has(target) || isFakeOrSpy(target)) return;
  const forwarder = byTarget.get(target) ?? new Proxy(target, handler);
  forwarders.add(forwarder);
  byTarget.set(target, forwarder);
  Reflect.set(owner as object, key, forwarder);
}

/** Replaces the getter of `owner[key]` by a proxy of it. */
export function forwardGetter<T>(owner: object, key: string, handler: ProxyHandler<() => T>): void {
  const descriptor = Object.getOwnPropertyDescriptor(owner, key);
  forward(descriptor, 'get', handler);
  if (descriptor) Object.defineProperty(owner, key, descriptor);
}

/** A handler that tells `onCall` of each call. The engine looks for a trap, finds none, and so adds no frame of ours. */
export function beforeEachCall<F extends object>(onCall: (above: Callable) => void): ProxyHandler<F> {
  const get = (): undefined => void onCall(get);
  return Object.defineProperty({}, 'apply', { get });
}

/** Has `observe` told of each call of the method `owner[key]`, once that has returned. */
export function afterEachCall<Self, Result>(
  owner: object | undefined,
  key: string,
  observe: (self: Self, result: Result) => void,
): void {
  forward<Callable>(owner, key, {
    apply(target, self: Self, args) {
      const result = Reflect.apply(target, self, args) as Result;
      observe(self, result);
      return result;
    },
  });
}
