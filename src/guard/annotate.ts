// Notes on an error that is not ours, and so is changed in place.
import { printToStderr } from '../node/index.js';
import { Reflect, WeakSet } from '../platform/builtins.js';
import { peek, show, threadSingleton } from '../platform/index.js';

/** Adds `note` to the message of a runner's own error, and to the copy of that in its stack. */
export function appendTo(error: Error, note: string | undefined): void {
  if (!note) return;
  // Vitest gives its timeout the stack of another error, whose first line is not this one's.
  const frames = /\n +at [^]*/.exec(error.stack ?? '')?.[0] ?? '';
  Reflect.set(error, 'message', error.message + note);
  Reflect.set(error, 'stack', `${error.name}: ${error.message}${frames}`);
}

const annotated = threadSingleton('annotated-errors', () => new WeakSet<object>());

/** Adds `note`, once, to what a test has thrown, and leaves the rest of its stack as it is. If it takes none, the note is printed. */
export function annotate(thrown: unknown, note: string | undefined): void {
  const [message, stack] = [peek(thrown, 'message'), peek(thrown, 'stack')];
  if (!note || annotated.has(thrown as object)) return;
  const isAdded = typeof message === 'string' && Reflect.set(thrown as object, 'message', message.trimEnd() + note);
  if (!isAdded) return printToStderr(`\nA test has failed with: ${show(thrown)}${note}`);
  annotated.add(thrown as object);
  if (typeof stack !== 'string') return;
  const noted =
    stack.includes(message) && message !== ''
      ? stack.replace(message, () => message.trimEnd() + note)
      : stack.replace(/(?=\n +at )|$/, () => note);
  Reflect.set(thrown as object, 'stack', noted);
}
