import { Error, Math } from './builtins.js';
import { print, types } from './current.js';
import { classNameOf, peek } from './kinds.js';

const MAX_LENGTH = 2000;

/** The key of the method by which an object says how it is printed. */
export const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom');

/** Any value as text for a message: an error without its stack, a huge value cut short. Never throws. */
export function show(value: unknown): string {
  try {
    const message = isError(value) ? peek(value, 'message') : undefined;
    if (typeof message === 'string') return shorten(`${errorNameOf(value)}${message && ': '}${message}`);
    // Async hooks leave their own ids on a promise, which would bury its state.
    if (types.isPromise(value)) return 'a promise';
    return shorten(print(value, 'short'));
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

/** A measured time, as exactly as is of use: "6 ms", "4.9 s", "3m 12s". */
export function showTime(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  if (milliseconds < 999.5) return `${Math.max(0, Math.round(milliseconds))} ms`;
  if (seconds < 60) return `${(milliseconds / 1000).toFixed(1)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes}m ${seconds % 60}s` : `${Math.floor(minutes / 60)}h ${minutes % 60}m`;
}

/** "1 attempt", "2 attempts". */
export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

/** Whether `value` is an error of any realm. */
export function isError(value: unknown): value is Error {
  return types.isNativeError(value) || (!types.isProxy(value) && value instanceof Error);
}
