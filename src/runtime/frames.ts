// Places in source files, and the lines of a stack that name them.
import { Reflect } from './builtins.js';
import { shielded } from './faults.js';
import { isOwnFile, readSource, shortPath, toPath } from './files.js';
import { peek } from './kinds.js';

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

// The path starts at the first "(" that is followed by one, since a path may hold brackets itself.
const FRAME = /^\s+at (?:async )?(?:.*? \()??((?:file:|node:|[A-Za-z]:[\\/]|[\\/]).*?):(\d+):(\d+)\)?$/;

/** The frames of a stack that have a location, innermost first. */
export function framesIn(stack: unknown): Frame[] {
  if (typeof stack !== 'string') return [];
  return stack.split('\n').flatMap((text) => {
    const [, file, line, column] = FRAME.exec(text) ?? [];
    return file === undefined ? [] : [{ text, file: toPath(file), line: Number(line), column: Number(column) }];
  });
}

/** A stack frame for a place that no error has seen. */
export function frameAt(location: Location): Frame {
  return { ...location, text: `    at ${location.file}:${location.line}:${location.column}` };
}

/** `test/user.test.ts:12:5`, which terminals and editors turn into a link. */
export function formatLocation({ file, line, column }: Location): string {
  return `${shortPath(file)}:${line}:${column}`;
}

/** The code on the line of `location`, or nothing if that cannot be read. */
export function codeAt({ file, line }: Location): string {
  const lines = readSource(file)?.split(/\r\n?|\n/);
  return lines?.[line - 1]?.trim().slice(0, 160) ?? '';
}

/** A location followed by the code on its line. */
export function quoteLine(location: Location): string {
  const code = codeAt(location);
  return `${formatLocation(location)}${code ? `: ${code}` : ''}`;
}

/** Gives `error` the stack of `frames`, so that reporters point at the user's line. */
export function withFrames<E extends Error>(error: E, frames: readonly Frame[]): E {
  const lines = frames.filter((frame) => !isOwnFile(frame.file)).map((frame) => frame.text);
  error.stack = [`${error.name}: ${error.message}`, ...lines].join('\n');
  return error;
}

/** Takes the frames through which we called the test out of the stack of an error that the test itself threw. */
export function hideOwnFrames(error: unknown): void {
  shielded(() => dropOwnFrames(error));
}

function dropOwnFrames(error: unknown): void {
  const stack = peek(error, 'stack');
  const own = framesIn(stack).filter(({ file, text }) => isOwnFile(file) || text.includes('at AsyncLocalStorage.run '));
  if (typeof stack !== 'string' || !own.some(({ file }) => isOwnFile(file))) return;
  const lines = stack.split('\n').filter((line) => !own.some(({ text }) => text === line));
  try {
    Reflect.set(error as object, 'stack', lines.join('\n'));
  } catch {
    // Its setter refuses, and the error matters more than its looks.
  }
}
