import { readFileSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { peek } from './kinds.js';
import { mainProcess, packageRoot } from './shared.js';

/** Where something happened. V8 formats `stack`, and the runner maps it to the source, only when it is first read. */
export interface Trace {
  readonly stack?: string;
}

/** A place in a source file. Lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** One line of a stack. */
export interface Frame extends Location {
  readonly text: string;
}

/** Any function, as a marker of where a stack starts. */
export type Callable = (...args: never[]) => unknown;

/** Records the stack, leaving out `above` and what it called. */
export function captureTrace(above: Callable | (new (...args: never[]) => unknown), depth = 12): Trace {
  const trace = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = depth;
  Error.captureStackTrace(trace, above);
  Error.stackTraceLimit = limit;
  return trace;
}

// The path starts at the first "(" that is followed by one, since a path may hold brackets itself.
const FRAME = /^\s+at (?:async )?(?:.*? \()??((?:file:|node:|[A-Za-z]:[\\/]|[\\/]).*?):(\d+):(\d+)\)?$/;

/** The frames of a trace or an error that have a location, innermost first. */
export function framesOf(traced: unknown): Frame[] {
  const stack = peek(traced, 'stack');
  if (typeof stack !== 'string') return [];
  return stack.split('\n').flatMap((text) => {
    const [, file, line, column] = FRAME.exec(text) ?? [];
    return file === undefined ? [] : [{ text, file: toPath(file), line: Number(line), column: Number(column) }];
  });
}

/** A script's name as a path, whether V8 gave a path or a URL. */
export function toPath(script: string): string {
  if (script.startsWith('file:')) return fileURLToPath(script);
  return sep === '\\' && isAbsolute(script) ? script.replaceAll('/', sep) : script;
}

const OWN_FOLDERS = ['dist', 'src'].map((folder) => `${packageRoot}${sep}${folder}${sep}`);

export function isOwnFile(file: string): boolean {
  return OWN_FOLDERS.some((folder) => file.startsWith(folder));
}

/** Whether the user wrote `file`, as opposed to Node, a dependency or this library. */
export function isUserFile(file: string): boolean {
  if (!isAbsolute(file) || isOwnFile(file)) return false;
  // The project itself may sit under a node_modules folder.
  return file.includes('node_modules') ? !relative(mainProcess.cwd(), file).includes('node_modules') : true;
}

export function userFramesOf(traced: unknown): Frame[] {
  return framesOf(traced).filter((frame) => isUserFile(frame.file));
}

/** `test/user.test.ts:12:5`, which terminals and editors turn into a link. */
export function formatLocation({ file, line, column }: Location): string {
  const nearby = relative(mainProcess.cwd(), file);
  return `${nearby.startsWith('..') ? file : nearby}:${line}:${column}`;
}

/** A source file's text without its byte-order mark, or `undefined` if it cannot be read. */
export function readSource(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  } catch {
    return undefined;
  }
}

/** A location followed by the code on its line. */
export function quoteLine(location: Location): string {
  const lines = readSource(location.file)?.split(/\r\n?|\n/);
  const code = lines?.[location.line - 1]?.trim().slice(0, 160);
  return `${formatLocation(location)}${code ? `: ${code}` : ''}`;
}

/** The user's innermost line in `trace`, quoted. Empty if there is none. */
export function quoteCaller(trace: Trace): string {
  const [caller] = userFramesOf(trace);
  return caller ? quoteLine(caller) : '';
}

/** Gives `error` the stack of `frames`, so that reporters point at the user's line. */
export function withFrames<E extends Error>(error: E, frames: readonly Frame[]): E {
  const lines = frames.filter((frame) => !isOwnFile(frame.file)).map((frame) => frame.text);
  error.stack = [`${error.name}: ${error.message}`, ...lines].join('\n');
  return error;
}

/** Takes the frames through which we called the test out of the stack of an error that the test itself threw. */
export function hideOwnFrames(error: unknown): void {
  const stack = peek(error, 'stack');
  const own = framesOf(error).filter(({ file, text }) => isOwnFile(file) || text.includes('at AsyncLocalStorage.run '));
  if (typeof stack !== 'string' || !own.some(({ file }) => isOwnFile(file))) return;
  const lines = stack.split('\n').filter((line) => !own.some(({ text }) => text === line));
  Reflect.set(error as object, 'stack', lines.join('\n'));
}

/** A stack frame for a place that no error has seen. */
export function frameAt(location: Location): Frame {
  return { ...location, text: `    at ${location.file}:${location.line}:${location.column}` };
}
