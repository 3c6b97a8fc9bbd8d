import { framesIn, isUserFile, locate } from './current.js';
import { quoteLine } from './frames.js';
import { peek } from './kinds.js';
import type { Frame, Trace } from './locations.js';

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
