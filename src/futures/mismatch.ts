import type { Diff } from '../equality/diff.js';
import { isAtom } from '../equality/expected.js';
import { Array, Object, Set } from '../platform/builtins.js';
import { diffError, errorAt, isPlain, print, reporterDiffs, type Trace } from '../platform/index.js';
import { assertionFailed, failureDelivered } from '../scope/index.js';

/** The error for a value that is not as expected, in the form from which each reporter draws `diff`. */
export function mismatch(trace: Trace, message: string, diff?: Diff): Error {
  if (!diff) return assertionFailed(errorAt(trace, 'TestFailedError', message));
  const ability = reporterDiffs();
  const text = ability === 'none' && !isObvious(diff) ? `${message}\n${drawn(diff)}` : message;
  const sides = ability === 'json' && !isJsonDiff(diff) ? asText(diff) : diff;
  // One runner draws a diff only for an error of this name, and words it by the operator.
  const error = errorAt(trace, 'AssertionError', text);
  Object.assign(error, sides, { operator: 'equal', showDiff: true });
  return assertionFailed(error);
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
  const inFull = (value: unknown): string => `${print(value, 'full').replace(/\n\s+at .*/g, '')}\n`;
  return { actual: inFull(actual), expected: inFull(expected) };
}

function isObvious({ actual, expected }: Diff): boolean {
  return [actual, expected].every((value) => isAtom(value) && !String(value).includes('\n'));
}

function drawn({ actual, expected }: Diff): string {
  const error = diffError(actual, expected);
  const text = error.message.replace(/^Expected values.*\n/, '');
  failureDelivered(error);
  return text;
}
