// Shows places in source files, and gives errors the stacks that lead to them.
import { Reflect } from './builtins.js';
import { framesIn, isOwnFile, readSource, shortPath } from './current.js';
import { catchingFaults } from './faults.js';
import { peek } from './kinds.js';
import type { Frame, Location } from './locations.js';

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
  catchingFaults(() => dropOwnFrames(error));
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
