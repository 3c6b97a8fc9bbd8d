import type { Diff } from '../equality/diff.js';
import { isAtom } from '../equality/expected.js';
import { Array, AssertionError, inspect, Object, Set } from '../runtime/builtins.js';
import { errorAt, isPlain, peek, type Trace } from '../runtime/index.js';
import { assertionFailed, failureDelivered } from '../scope/assertion-events.js';

const PRINT_IN_FULL = { compact: false, sorted: true, depth: null, maxArrayLength: null, maxStringLength: null };

/** The error for a value that is not as expected, in the form from which each reporter draws `diff`. */
export function mismatch(trace: Trace, message: string, diff?: Diff): Error {
  if (!diff) return assertionFailed(errorAt(trace, 'TestFailedError', message));
  const ability = reporterAbility();
  const text = ability === 'none' && !isObvious(diff) ? `${message}\n${drawn(diff)}` : message;
  const sides = ability === 'json' && !isJsonDiff(diff) ? asText(diff) : diff;
  // Jest draws a diff only for an error of this name, and words it by the operator.
  const error = errorAt(trace, 'AssertionError', text);
  Object.assign(error, sides, { operator: 'equal', showDiff: true });
  return assertionFailed(error);
}

/** What the reporter can draw a diff of, going by its runner's globals: Mocha JSON, Vitest and Jest anything. */
function reporterAbility(): 'json' | 'anything' | 'none' {
  if (peek(globalThis, 'before') ?? peek(globalThis, 'suiteSetup')) return 'json';
  return Symbol.for('$$jest-matchers-object') in globalThis ? 'anything' : 'none';
}

function isJsonDiff({ actual, expected }: Diff): boolean {
  const seen = new Set<unknown>();
  const isJson = (value: unknown): boolean => {
    if (isAtom(value)) return typeof value !== 'function';
    if (seen.has(value) || !(Array.isArray(value) || isPlain(value))) return false;
    seen.add(value);
    return Object.values(value as object).every(isJson);
  };
  const kindOf = (value: unknown): string => Object.prototype.toString.call(value);
  return kindOf(actual) === kindOf(expected) && isJson(actual) && isJson(expected);
}

function asText({ actual, expected }: Diff): Diff {
  const print = (value: unknown): string => `${inspect(value, PRINT_IN_FULL).replace(/\n\s+at .*/g, '')}\n`;
  return { actual: print(actual), expected: print(expected) };
}

function isObvious({ actual, expected }: Diff): boolean {
  return [actual, expected].every((value) => isAtom(value) && !String(value).includes('\n'));
}

/** Node's own diff, which it offers only as the message of its error. */
function drawn(diff: Diff): string {
  const error = new AssertionError({ ...diff, operator: 'deepStrictEqual' });
  const text = error.message.replace(/^Expected values.*\n/, '');
  failureDelivered(error);
  return text;
}
