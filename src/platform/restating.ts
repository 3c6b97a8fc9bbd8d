// Errors that tell of other errors. The original is copied, not changed: it may be frozen or shared.
import { AggregateError, Array, Error, Object, Set } from './builtins.js';
import { isUserFile } from './current.js';
import { namedError } from './errors.js';
import { catchingFaults } from './faults.js';
import { formatLocation, withFrames } from './frames.js';
import { peek } from './kinds.js';
import type { Frame } from './locations.js';
import { asNote } from './notes.js';
import { isError, show } from './show.js';
import { framesOf } from './traces.js';

/** What reporters read to draw a diff. */
const DIFF_FIELDS = ['actual', 'expected', 'showDiff', 'operator', 'code', 'diffOptions', 'matcherResult'];

/** For runners that take one error per test: the first, with the others told after it. */
export function combine(errors: readonly unknown[]): unknown {
  const [first, ...others] = errors;
  return others.length === 0 ? first : (catchingFaults(() => tellAll(errors)) ?? first);
}

/** For a call that rejects with what went wrong: the one error as it is, or all of them in an `AggregateError`. */
export function oneError(errors: readonly unknown[]): unknown {
  const distinct = [...new Set(errors)];
  return distinct.length === 1 ? distinct[0] : new AggregateError(distinct, distinct.map(show).join('\n\n'));
}

function tellAll(errors: readonly unknown[]): Error {
  const [first, ...others] = errors;
  const rest = others.map((error, index) => {
    const [site] = framesOf(error).filter(({ file }) => isUserFile(file));
    return `Failure ${index + 2} of ${errors.length}${site ? `, at ${formatLocation(site)}` : ''}:\n${messageOf(error)}`;
  });
  return restate(first, messageOf(first) + asNote(['', ...rest].join('\n\n')), framesOf(first));
}

/** `thrown` with `lead` before its message. */
export function prefaced(lead: string, thrown: unknown): Error {
  const message = `[whenready] ${lead}`;
  return (
    catchingFaults(() => restate(thrown, `${message}\n\n${messageOf(thrown)}`, framesOf(thrown))) ?? new Error(message)
  );
}

/** An error that passes for `original` with reporters, but has another message and stack. */
export function restate(original: unknown, message: string, frames: readonly Frame[]): Error {
  if (!isError(original)) return withFrames(new Error(message), frames);
  const [name, cause] = [peek(original, 'name'), peek(original, 'cause')];
  const error = namedError(
    typeof name === 'string' ? name : 'Error',
    message,
    cause === undefined ? undefined : { cause },
  );
  const fields = DIFF_FIELDS.map((key) => [key, peek(original, key)]).filter(([, value]) => value !== undefined);
  Object.assign(error, Object.fromEntries(fields));
  // Jest words the errors of node:assert itself, and leaves out a message that it takes for generated.
  if (peek(original, 'generatedMessage')) Object.assign(error, { generatedMessage: false });
  return withFrames(error, frames);
}

export function messageOf(error: unknown): string {
  const message = isError(error) ? peek(error, 'message') : undefined;
  if (typeof message !== 'string' || message === '') return `Thrown: ${show(error)}`;
  const inner = peek(error, 'errors');
  return [message.trimEnd(), ...(Array.isArray(inner) ? inner.map((each) => `- ${show(each)}`) : [])].join('\n');
}
