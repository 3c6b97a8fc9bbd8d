import { NativePromise } from '../runtime/builtins.js';

/** A value, or a promise of it when there was something to wait for. */
export type Soon<T> = T | Promise<T>;

/** `then`, without a promise for a value that is already there. Under async hooks, each one costs microseconds. */
export function andThen<T, R>(value: Soon<T>, next: (value: T) => Soon<R>): Soon<R> {
  return value instanceof NativePromise ? value.then(next) : next(value);
}
