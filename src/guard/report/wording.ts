import { codeFrameColumns } from '@babel/code-frame';
import { Array, Error, Object, Reflect } from '../../runtime/builtins.js';
import {
  formatLocation,
  type Frame,
  framesOf,
  isError,
  isUserFile,
  type Location,
  namedError,
  peek,
  quoteLine,
  readSource,
  shielded,
  show,
  withFrames,
} from '../../runtime/index.js';
import type { Finding } from '../findings/finding.js';
import { printToStderr } from './stderr.js';

/** What reporters read to draw a diff. */
const DIFF_FIELDS = ['actual', 'expected', 'showDiff', 'operator', 'code', 'diffOptions', 'matcherResult'];

/** A finding as the error that fails its test. The original is copied, not changed: it may be frozen or shared. */
export function toError(finding: Finding, withCodeFrame: boolean): Error {
  const { kind, problem, thrown, frames, related = [], fix } = finding;
  const guilty = frames.find(({ file }) => isUserFile(file));
  const cite = (location: Location): string =>
    location.file === guilty?.file && location.line === guilty.line ? formatLocation(location) : quoteLine(location);
  const paragraphs = [
    `[whenready ${kind}] ${problem}`,
    thrown && messageOf(thrown.error),
    withCodeFrame && guilty && codeFrame(guilty),
    [...related.map(([label, location]) => `${label} ${cite(location)}`), `Fix: ${fix}\n`].join('\n'),
  ];
  return restate(thrown?.error, paragraphs.filter(Boolean).join('\n\n'), guilty ? withoutMachinery(frames) : frames);
}

/** Node's frames, and the runner's below the user's last, would only be in the way. */
function withoutMachinery(frames: readonly Frame[]): Frame[] {
  const end = frames.findLastIndex(({ file }) => isUserFile(file)) + 1;
  return frames.slice(0, end).filter(({ file }) => !file.startsWith('node:'));
}

/** For runners that take one error per test: the first, with the others told after it. */
export function combine(errors: readonly unknown[]): unknown {
  const [first, ...others] = errors;
  return others.length === 0 ? first : (shielded(() => tellAll(errors)) ?? first);
}

function tellAll(errors: readonly unknown[]): Error {
  const [first, ...others] = errors;
  const rest = others.map((error, index) => {
    const [site] = framesOf(error).filter(({ file }) => isUserFile(file));
    return `Failure ${index + 2} of ${errors.length}${site ? `, at ${formatLocation(site)}` : ''}:\n${messageOf(error)}`;
  });
  return restate(first, [messageOf(first), ...rest].join('\n\n'), framesOf(first));
}

/** `thrown` with `lead` before its message. */
export function prefaced(lead: string, thrown: unknown): Error {
  const message = `[whenready] ${lead}`;
  return shielded(() => restate(thrown, `${message}\n\n${messageOf(thrown)}`, framesOf(thrown))) ?? new Error(message);
}

/** Adds `note` to the message of a runner's own error, and to the copy of that in its stack. */
export function appendTo(error: Error, note: string | undefined): void {
  if (!note) return;
  // Vitest gives its timeout the stack of another error, whose first line is not this one's.
  const frames = /\n +at [^]*/.exec(error.stack ?? '')?.[0] ?? '';
  Reflect.set(error, 'message', error.message + note);
  Reflect.set(error, 'stack', `${error.name}: ${error.message}${frames}`);
}

/** Adds `note` to what a test has thrown, and leaves the rest of its stack as it is. If it takes none, the note is printed. */
export function annotate(thrown: unknown, note: string | undefined): void {
  const [message, stack] = [peek(thrown, 'message'), peek(thrown, 'stack')];
  if (!note || (typeof message === 'string' && message.includes('[whenready] This ran on'))) return;
  const isAdded = typeof message === 'string' && Reflect.set(thrown as object, 'message', message.trimEnd() + note);
  if (!isAdded) return printToStderr(`\nA test has failed with: ${show(thrown)}${note}`);
  if (typeof stack !== 'string') return;
  const noted =
    stack.includes(message) && message !== ''
      ? stack.replace(message, () => message.trimEnd() + note)
      : stack.replace(/(?=\n +at )|$/, () => note);
  Reflect.set(thrown as object, 'stack', noted);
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

function messageOf(error: unknown): string {
  const message = isError(error) ? peek(error, 'message') : undefined;
  if (typeof message !== 'string' || message === '') return `Thrown: ${show(error)}`;
  const inner = peek(error, 'errors');
  return [message.trimEnd(), ...(Array.isArray(inner) ? inner.map((each) => `- ${show(each)}`) : [])].join('\n');
}

function codeFrame({ file, line, column }: Location): string {
  const source = readSource(file);
  if (source === undefined) return '';
  return codeFrameColumns(source, { start: { line, column } }, { linesAbove: 2, linesBelow: 1 });
}
