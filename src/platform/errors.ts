import { Error, Object, WeakMap } from './builtins.js';
import { threadSingleton } from './current.js';
import { withFrames } from './frames.js';
import type { Trace } from './locations.js';
import { tracedFrames } from './traces.js';

/** Users tell our errors apart by name, which holds across realms and across the two builds. */
export type ErrorName =
  'Error' | 'AssertionError' | 'TestFailedError' | 'TimeoutError' | 'TestCanceledError' | 'TestPendingError';

/** An error that is called `name`, as if it were of such a class. */
export function namedError(name: string, message: string, options?: ErrorOptions): Error {
  return Object.defineProperty(new Error(message, options), 'name', {
    value: name,
    writable: true,
    configurable: true,
  });
}

/** We go by a brand instead, since an application may have a `TestPendingError` of its own. */
const ownErrors = threadSingleton('own-errors', () => new WeakMap<object, ErrorName>());

/** An error whose stack is that of an earlier call by the user. */
export function errorAt(trace: Trace, name: ErrorName, message: string, options?: ErrorOptions): Error {
  const error = withFrames(namedError(name, message, options), tracedFrames(trace));
  ownErrors.set(error, name);
  return error;
}

export function isCancellation(thrown: unknown): thrown is Error {
  return ownErrors.get(thrown as object) === 'TestCanceledError';
}

export function isPending(thrown: unknown): thrown is Error {
  return ownErrors.get(thrown as object) === 'TestPendingError';
}

/** Whether `thrown` ends a test without failing it. Nothing may retry or recover from such an error. */
export function endsTestEarly(thrown: unknown): thrown is Error {
  return isCancellation(thrown) || isPending(thrown);
}

/** For a patch whose target is missing: stopping is better than a guard that is silently off. */
export function unsupported(what: string, supported: string): Error {
  return new Error(`whenready cannot find ${what}. It supports ${supported}: install one of those versions.`);
}
