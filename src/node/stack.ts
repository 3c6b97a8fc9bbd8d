// Frames of the running stack. They are read with the `Error` of the pristine realm, so the test's own, with its
// `stackTraceLimit` and `prepareStackTrace`, is neither needed nor touched.
import { Array, Map } from '../platform/builtins.js';
import type { Callable } from '../platform/kinds.js';
import type { CallSite, Trace } from '../platform/locations.js';
import { isOwnFile, isUserFile, toPath } from './files.js';
import { pristine } from './pristine.js';

/** A frame as V8 gives it. It keeps its function and receiver alive, so it is only for a quick look. */
export type LiveSite = NodeJS.CallSite & { getPosition(): number };

const { Error: PristineError, Object: PristineObject } = pristine.global;

/** The `depth` frames below the call of `above`. */
export function liveSitesBelow(above: Callable | (new (...args: never[]) => unknown), depth: number): LiveSite[] {
  const holder: { stack?: unknown } = new PristineObject();
  PristineError.stackTraceLimit = depth;
  PristineError.captureStackTrace(holder, above);
  // It is a string when we are called while another stack is being formatted.
  return Array.isArray(holder.stack) ? (holder.stack as LiveSite[]) : [];
}

export function detach(site: LiveSite): CallSite {
  return {
    script: site.getFileName() ?? '',
    position: site.getPosition(),
    line: site.getLineNumber() ?? 1,
    column: site.getColumnNumber() ?? 1,
    functionName: site.getFunctionName(),
  };
}

const userScripts = new Map<string, boolean>();

export function isUserSite(site: LiveSite): boolean {
  const script = site.getFileName();
  if (!script) return false;
  let verdict = userScripts.get(script);
  if (verdict === undefined) userScripts.set(script, (verdict = isUserFile(toPath(script))));
  return verdict;
}

/** The innermost frame of user code among the `depth` frames below `above`. */
export function userCallSite(above: Callable, depth: number): CallSite | undefined {
  const site = liveSitesBelow(above, depth).find(isUserSite);
  return site && detach(site);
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
