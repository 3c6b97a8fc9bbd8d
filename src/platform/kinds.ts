// Questions about values that come from the user's code, and so may be anything, of any realm.
import { Object } from './builtins.js';

/** Reads a property of anything that user code may have thrown. A getter that throws reads as `undefined`. */
export function peek(value: unknown, key: PropertyKey): unknown {
  try {
    return (value as Record<PropertyKey, unknown> | null | undefined)?.[key];
  } catch {
    return undefined;
  }
}

/** Whether `await` would wait for `value`. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (typeof value === 'object' || typeof value === 'function') && typeof peek(value, 'then') === 'function';
}

/** The name of the class that made `value`. */
export function classNameOf(value: unknown): string {
  const name = peek(peek(value, 'constructor'), 'name');
  return typeof name === 'string' && name !== '' ? name : 'Object';
}

/** A function's text, whatever it has done to its own `toString`. */
export function codeOf(fn: unknown): string | undefined {
  return typeof fn === 'function' ? Function.prototype.toString.call(fn) : undefined;
}

/** Whether `value` is a function of the engine's own, or a bound one. */
export function isNative(value: unknown): boolean {
  return /\{\s*\[native code]\s*}$/.test(codeOf(value) ?? '');
}

export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof peek(value, Symbol.iterator) === 'function';
}

/** Whether `value` is an object literal of any realm, or has no prototype. */
export function isPlain(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Whether `fn` has one of the marks that fake timers and spies leave on their functions. */
export function isFakeOrSpy(fn: object): boolean {
  return ['clock', 'isFake', 'isMock', 'mock', '_isMockFunction', 'isSinonProxy'].some((mark) => mark in fn);
}

/** Any function, as a marker of where a stack starts. */
export type Callable = (...args: never[]) => unknown;
