import { inspect, types } from 'node:util';

const MAX_LENGTH = 2000;

/** Reads a property of anything that user code may have thrown. A getter that throws reads as `undefined`. */
export function peek(value: unknown, key: PropertyKey): unknown {
  try {
    return (value as Record<PropertyKey, unknown> | null | undefined)?.[key];
  } catch {
    return undefined;
  }
}

/** Whether `value` is an error of any realm. */
export function isError(value: unknown): value is Error {
  return types.isNativeError(value) || (!types.isProxy(value) && value instanceof Error);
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

/** Any value as text for a message: an error without its stack, a huge value cut short. Never throws. */
export function show(value: unknown): string {
  try {
    const message = isError(value) ? peek(value, 'message') : undefined;
    if (typeof message === 'string') return shorten(`${errorNameOf(value)}${message && ': '}${message}`);
    // Async hooks leave their own ids on a promise, which would bury its state.
    if (types.isPromise(value)) return 'a promise';
    return shorten(inspect(value, { depth: 4, maxArrayLength: 30, maxStringLength: 500, breakLength: 100 }));
  } catch {
    return `[${classNameOf(value)} that cannot be printed]`;
  }
}

/** Subclasses often leave `name` at "Error", and then the class says more. */
function errorNameOf(error: unknown): string {
  const name = peek(error, 'name');
  return typeof name === 'string' && name !== 'Error' ? name : classNameOf(error);
}

function shorten(text: string): string {
  if (text.length <= MAX_LENGTH) return text;
  return `${text.slice(0, MAX_LENGTH)}… (${text.length - MAX_LENGTH} more characters)`;
}

/** "1 attempt", "2 attempts". */
export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

/** A function's text, whatever it has done to its own `toString`. */
export function codeOf(fn: unknown): string | undefined {
  return typeof fn === 'function' ? Function.prototype.toString.call(fn) : undefined;
}
