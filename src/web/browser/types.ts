// A page has no tests of a value's kind, but a built-in method throws on a value of any other kind, whatever its realm.
import { Date, Error, Map, NativePromise, Object, Reflect, Set } from '../../platform/builtins.js';
import type { Callable } from '../../platform/kinds.js';
import type { TypeTests } from '../../platform/platform.js';

type Class = abstract new (...args: never[]) => unknown;

const { toString } = Object.prototype;

const getterOf = (prototype: object, key: PropertyKey): Callable =>
  Object.getOwnPropertyDescriptor(prototype, key)?.get as Callable;

/** Throwing is slow, so `method` is tried only on a value that claims to be of `type`. */
function is<T>(type: Class | undefined, method?: Callable): (value: unknown) => value is T {
  const tag = `[object ${type?.name}]`;
  return (value): value is T => {
    try {
      if (!type || typeof value !== 'object' || !(value instanceof type || toString.call(value) === tag)) return false;
      if (method) Reflect.apply(method, value, []);
      return true;
    } catch {
      return false;
    }
  };
}

const buffers = [ArrayBuffer, globalThis.SharedArrayBuffer as SharedArrayBufferConstructor | undefined].map((type) =>
  is(type, type && getterOf(type.prototype, 'byteLength')),
);
const boxes = [Number, String, Boolean, BigInt, Symbol].map((type) => is(type as Class, type.prototype.valueOf));
const nameOfTypedArray = getterOf(Object.getPrototypeOf(Uint8Array.prototype) as object, Symbol.toStringTag);
const isTypedArray = (value: unknown): value is Uint8Array => Reflect.apply(nameOfTypedArray, value, []) !== undefined;

export const types: TypeTests = {
  isAnyArrayBuffer: (value): value is ArrayBufferLike => buffers.some((isBuffer) => isBuffer(value)),
  isAsyncFunction: (value) => typeof value === 'function' && toString.call(value).startsWith('[object Async'),
  isBoxedPrimitive: (value) => boxes.some((isBox) => isBox(value)),
  isDataView: (value): value is DataView => ArrayBuffer.isView(value) && !isTypedArray(value),
  isDate: is(Date, Date.prototype.getTime),
  isMap: is(Map, Map.prototype.has),
  isNativeError: is(Error),
  isPromise: is(NativePromise),
  // Nothing tells a proxy from its target here.
  isProxy: () => false,
  isRegExp: is(RegExp, getterOf(RegExp.prototype, 'source')),
  isSet: is(Set, Set.prototype.has),
  isTypedArray,
};
