import { mainGlobal, shared } from './shared.js';
import { type Callable, captureTrace, framesOf, isUserFile, type Location, toPath, type Trace } from './traces.js';

export type CallSite = NodeJS.CallSite & { getPosition(): number };

const keepCallSites = (_error: Error, sites: NodeJS.CallSite[]): NodeJS.CallSite[] => sites;

const userScripts = new Map<string, boolean>();

export function isUserSite(site: CallSite): boolean {
  const script = site.getFileName();
  if (!script) return false;
  let verdict = userScripts.get(script);
  if (verdict === undefined) userScripts.set(script, (verdict = isUserFile(toPath(script))));
  return verdict;
}

/** The `depth` frames below `above`. Much cheaper than formatting a stack. */
export function callSitesBelow(above: Callable, depth: number): CallSite[] {
  return callSitesIn(captureTrace(above, depth));
}

/** The frames of a trace whose `stack` has not been read, and then never can be. */
export function callSitesIn(trace: Trace): CallSite[] {
  const { prepareStackTrace } = Error;
  try {
    Error.prepareStackTrace = keepCallSites;
    // It is a string when we are called while another stack is being formatted.
    const sites: unknown = trace.stack;
    return Array.isArray(sites) ? (sites as CallSite[]) : [];
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
  }
}

/** The innermost frame of user code among the `depth` frames below `above`. */
export function userCallSite(above: Callable, depth: number): CallSite | undefined {
  return callSitesBelow(above, depth).find(isUserSite);
}

/** The same for every call from one place. */
export function siteKey(site: CallSite): string {
  return `${site.getPosition()} ${site.getFileName()}`;
}

const blankError = new Error();

/** Mapping is slow, and the rows of a table and the helpers of a file ask for the same sites again and again. */
const mapped = shared('mapped-sites', () => new Map<string, Location | undefined>());
const MAPPED_KEPT = 200;

/**
 * Where `site` is in the source that the user wrote. Every transform (Vite, Babel, ts-jest, tsx) maps stacks through
 * `Error.prepareStackTrace`, so asking that serves them all.
 */
export function locate(site: CallSite, realm: typeof globalThis): Location | undefined {
  const prepare = realm.Error.prepareStackTrace ?? mainGlobal.Error.prepareStackTrace;
  if (!prepare || (prepare.name === 'ErrorPrepareStackTrace' && !process.sourceMapsEnabled)) {
    const [script, line, column] = [site.getFileName(), site.getLineNumber(), site.getColumnNumber()];
    return script && line && column ? { file: pathOf(script), line, column } : undefined;
  }
  const key = siteKey(site);
  if (mapped.size >= MAPPED_KEPT) mapped.clear();
  if (!mapped.has(key)) mapped.set(key, framesOf({ stack: prepare(blankError, [site]) as unknown })[0]);
  return mapped.get(key);
}

/** For a new run, in which a file may have changed. */
export function forgetLocations(): void {
  mapped.clear();
}

let lastScript = { name: '', path: '' };

function pathOf(name: string): string {
  if (lastScript.name !== name) lastScript = { name, path: toPath(name) };
  return lastScript.path;
}
