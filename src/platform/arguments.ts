import { Array, Object, RangeError, TypeError } from './builtins.js';
import { captureTrace } from './current.js';
import { withFrames } from './frames.js';
import { isIterable, isThenable } from './kinds.js';
import { show } from './show.js';
import { tracedFrames } from './traces.js';

/** The error for an argument of the wrong kind, or with `RangeError` of the right kind and a wrong value. */
export function badArgument(
  name: string,
  expected: string,
  value: unknown,
  ErrorClass: ErrorConstructor = TypeError,
  advice = '',
): Error {
  const error = new ErrorClass(`${name} must be ${expected}, but got ${show(value)}.${advice && ` ${advice}`}`);
  return withFrames(error, tracedFrames(captureTrace(badArgument, 16)));
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value === 'function') return;
  throw badArgument(name, 'a function', value, TypeError, isThenable(value) ? 'Put `() =>` before it.' : '');
}

export function checkPromise(name: string, value: unknown): void {
  if (isThenable(value)) return;
  const advice = typeof value === 'function' ? 'Call the function and pass its result.' : 'Is it already awaited?';
  throw badArgument(name, 'a promise', value, TypeError, advice);
}

export function checkWork(name: string, value: unknown): void {
  if (typeof value !== 'function' && !isThenable(value)) throw badArgument(name, 'a promise or a function', value);
}

export function checkString(name: string, value: unknown): void {
  if (typeof value !== 'string') throw badArgument(name, 'a string', value);
}

export function checkWords(name: string, value: unknown): void {
  if (typeof value !== 'string' || value.trim() === '') throw badArgument(name, 'a string with words in it', value);
}

/** The elements of an iterable of `noun`s. An empty one is refused, since it would check nothing. */
export function toList<T>(name: string, value: Iterable<T>, noun: string): T[] {
  if (typeof value !== 'object' || !isIterable(value)) {
    throw badArgument(name, `an array or other iterable of ${noun}s`, value);
  }
  const list = [...value];
  if (list.length === 0) throw badArgument(name, `at least one ${noun}`, list, RangeError);
  return list;
}

export function checkCount(name: string, value: unknown): void {
  const expected = 'a whole number, 0 or more';
  if (typeof value !== 'number') throw badArgument(name, expected, value);
  if (!Number.isInteger(value) || value < 0) throw badArgument(name, expected, value, RangeError);
}

export function checkOneOf<T extends string>(name: string, value: unknown, choices: readonly T[]): asserts value is T {
  if (choices.includes(value as T)) return;
  const expected = `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`;
  throw badArgument(name, expected, value, typeof value === 'string' ? RangeError : TypeError);
}

/** Refuses unknown keys, since a misspelt option would otherwise be silently ignored. */
export function checkOptions(name: string, value: unknown, keys: readonly string[]): void {
  const isRecord = typeof value === 'object' && value !== null && !Array.isArray(value) && !isThenable(value);
  if (isRecord && Object.keys(value).every((key) => keys.includes(key))) return;
  throw badArgument(name, `an object with any of { ${keys.join(', ')} }`, value);
}
