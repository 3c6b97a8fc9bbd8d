// Stacks as text, which is all that some engines give.
import { captureStackTrace, Error, Reflect } from '../platform/builtins.js';
import type { CallSite, Frame } from '../platform/locations.js';
import type { Platform } from '../platform/platform.js';

/** V8's and Bun's: `at name (url:1:2)`. The URL starts at the first "(" that is followed by one. */
const AT_FRAME = /^\s+at (?!.*\(eval at )(?:async )?(?:(.*?) \()??((?:[a-z][\w+-]*:|[A-Z]:\\|\/).*?):(\d+):(\d+)\)?$/;
/** Firefox's and Safari's: `name@url:1:2`. A URL may have an "@" too, and Firefox says before a "*" what resumed a frame. */
const NAME_FRAME = /^(?:(?:[\w .]+\*)?([^@:]*)@)?([a-z][\w+-]*:\/\S*?):(\d+):(\d+)$/;

/** A line of a stack, with the place that it names in a script. */
export type StackLine = CallSite & { readonly text: string };

/** The lines of a stack that name a place, innermost first. */
export function parseStack(stack: unknown): StackLine[] {
  if (typeof stack !== 'string') return [];
  return stack.split('\n').flatMap((text) => {
    const [, name, script, lineText, columnText] = AT_FRAME.exec(text) ?? NAME_FRAME.exec(text) ?? [];
    if (script === undefined) return [];
    const [line, column] = [Number(lineText), Number(columnText)];
    // No offset is known, and this tells places apart as well.
    return [{ text, script, line, column, position: line * 2 ** 24 + column, functionName: name || null }];
  });
}

/** The frame for `site`, in V8's words, which every runner reads. */
export function frameOf({ script, line, column, functionName }: CallSite, file: string): Frame {
  const place = `${script}:${line}:${column}`;
  return { file, line, column, text: `    at ${functionName ? `${functionName} (${place})` : place}` };
}

/** The running stack as text, whatever limit the test has set. */
export function currentStack(depth: number, above?: object): unknown {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', depth);
  try {
    if (!above || !captureStackTrace) return new Error().stack;
    const holder: { stack?: unknown } = {};
    captureStackTrace(holder, above as () => void);
    return holder.stack;
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

/** Room for our own frames, where they cannot be left out beforehand. */
const OWN_FRAMES = 8;

/** `Platform.captureTrace`, given how to tell whose a script is. */
export function tracer(
  isOwn: (script: string) => boolean,
  isUsers: (script: string) => boolean,
): Platform['captureTrace'] {
  return (above, depth = 12) => {
    let sites = parseStack(currentStack(depth + OWN_FRAMES, above));
    // Safari and Bun drop the frame of a function that ends in a call, and then find nothing below it.
    if (sites.length === 0) sites = parseStack(currentStack(depth + OWN_FRAMES));
    return {
      userSites: sites.filter(({ script }) => isUsers(script)),
      caller: sites.find(({ script }) => !isOwn(script))?.script,
    };
  };
}
