import { badArgument } from './arguments.js';
import { Object } from './builtins.js';
import { isNative, peek } from './kinds.js';

/** Any class, abstract ones too, whose instances are `T`. */
export type Class<T> = abstract new (...args: never[]) => T;

export function checkClass(name: string, value: unknown): void {
  if (typeof value === 'function' && typeof peek(value, 'prototype') === 'object') return;
  throw badArgument(name, 'a class', value);
}

/** `instanceof`, except that a built-in class also matches its twin in another realm, such as Jest's sandbox. */
export function isInstance<T>(value: unknown, type: Class<T>): value is T {
  if (value instanceof type) return true;
  if (Object(value) !== value || !isNative(type)) return false;
  for (let link: unknown = value; (link = Object.getPrototypeOf(link)) !== null;) {
    const twin: unknown = Object.getOwnPropertyDescriptor(link, 'constructor')?.value;
    if (isNative(twin) && peek(twin, 'name') === type.name) return true;
  }
  return false;
}
