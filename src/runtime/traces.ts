import type { Callable, CallSite } from './call-sites.js';
import { isOwnFile, isUserFile, toPath } from './files.js';
import { type Frame, framesIn, quoteLine } from './frames.js';
import { peek } from './kinds.js';
import { locate } from './source-maps.js';
import { detach, isUserSite, liveSitesBelow } from './stack.js';

/** Where something happened. It is mapped to the source only when a message needs it. */
export interface Trace {
  /** The user's frames, innermost first. */
  readonly userSites: readonly CallSite[];
  /** The innermost script that is neither Node's nor ours. */
  readonly caller: string | undefined;
}

/** Records the stack, leaving out `above` and what it called. */
export function captureTrace(above: Callable | (new (...args: never[]) => unknown), depth = 12): Trace {
  const userSites: CallSite[] = [];
  let caller: string | undefined;
  for (const site of liveSitesBelow(above, depth)) {
    const script = site.getFileName();
    if (script && caller === undefined && !script.startsWith('node:') && !isOwnFile(toPath(script))) caller = script;
    if (isUserSite(site)) userSites.push(detach(site));
  }
  return { userSites, caller };
}

/** The user's frames in a trace, innermost first. */
export function tracedFrames(trace: Trace | undefined): Frame[] {
  return trace?.userSites.flatMap((site) => locate(site) ?? []) ?? [];
}

/** The frames in the stack of whatever was thrown. */
export function framesOf(thrown: unknown): Frame[] {
  return framesIn(peek(thrown, 'stack'));
}

export function userFramesOf(thrown: unknown): Frame[] {
  return framesOf(thrown).filter((frame) => isUserFile(frame.file));
}

/** The user's innermost line in `trace`, quoted. Empty if there is none. */
export function quoteCaller(trace: Trace): string {
  const [caller] = tracedFrames(trace);
  return caller ? quoteLine(caller) : '';
}
