// The one place from which the language's built-ins are taken. Tests replace, remove and spy on them, and a right test must
// neither break us nor see us. What is exported here is kept as it was when this file loaded. The linter refuses any other
// source. `node/builtins.ts` does the same for Node's modules.

/** A twin of a class or a namespace, whose static functions stay the present ones. */
function withOwnStatics<T extends object>(original: T): T {
  const bound = (member: unknown): unknown => (typeof member === 'function' ? member.bind(original) : member);
  const twin = (typeof original === 'function' ? bound(original) : {}) as Record<string, unknown>;
  for (const key of globalThis.Object.getOwnPropertyNames(original)) {
    if (!globalThis.Object.hasOwn(twin, key)) twin[key] = bound(original[key as keyof T]);
  }
  return twin as T;
}

export const { AbortController, AggregateError, Date, Error, Map, Proxy, RangeError, Set } = globalThis;
export const { FinalizationRegistry, TypeError, WeakMap, WeakRef, WeakSet } = globalThis;
export const Array = withOwnStatics(globalThis.Array);
export const JSON = withOwnStatics(globalThis.JSON);
export const Math = withOwnStatics(globalThis.Math);
export const Object = withOwnStatics(globalThis.Object);
export const Promise = withOwnStatics(globalThis.Promise);
export const Reflect = withOwnStatics(globalThis.Reflect);
/** The class itself, for a subclass, which inherits its statics. */
export const NativePromise = globalThis.Promise;
export const { captureStackTrace } = Error;
