import { peek } from './kinds.js';
import { framesOf, type Trace, withFrames } from './traces.js';

/** Errors are told apart by name, which holds across realms and across the two builds. */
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

/** An error whose stack is that of an earlier call by the user. */
export function errorAt(trace: Trace, name: ErrorName, message: string, options?: ErrorOptions): Error {
  return withFrames(namedError(name, message, options), framesOf(trace));
}

export function isCancellation(thrown: unknown): thrown is Error {
  return peek(thrown, 'name') === 'TestCanceledError';
}

export function isPending(thrown: unknown): thrown is Error {
  return peek(thrown, 'name') === 'TestPendingError';
}

/** Whether `thrown` ends a test without failing it. Nothing may retry or recover from such an error. */
export function endsTestEarly(thrown: unknown): thrown is Error {
  return isCancellation(thrown) || isPending(thrown);
}

/** For a patch whose target is missing: stopping is better than a guard that is silently off. */
export function unsupported(what: string, supported: string): Error {
  return new Error(`whenready cannot find ${what}. It supports ${supported}: install one of those versions.`);
}
