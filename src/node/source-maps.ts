// Every transform (Vite, Babel, ts-jest, tsx) maps stacks through `Error.prepareStackTrace`, so asking that serves them all.
import type { SourceMapPayload, SourceMapping } from 'node:module';
import { Error, JSON, Map, Object, Reflect } from '../platform/builtins.js';
import { type CallSite, type Frame, siteKey } from '../platform/locations.js';
import { framesIn, toPath } from './files.js';
import { builtinModule, mainGlobal, mainProcess, threadSingleton } from './thread.js';

type Mapper = NonNullable<ErrorConstructor['prepareStackTrace']>;

/** Gives the text of the source map of `script`, if it has one. */
type MapReader = (script: string) => string | undefined;

const state = threadSingleton('source-maps', () => ({
  /** Boxed, since a file may load with none. */
  noted: undefined as { readonly mapper: Mapper | undefined } | undefined,
  wrapperLength: undefined as ((script: string) => number) | undefined,
  /** Mapping is slow, and the rows of a table and the helpers of a file ask for the same sites again and again. */
  frames: new Map<string, Frame | undefined>(),
  mapReaders: [] as MapReader[],
  /** Shared, since the frames that it makes outlive a sandbox. */
  mapWith,
}));

const FRAMES_KEPT = 2000;

const MainError = threadSingleton('main-error', () => mainGlobal.Error);
/** It has no stack, whose frames would keep their functions alive. */
const blankError = Object.create(Error.prototype) as Error;

function mapperOf(RealmError: ErrorConstructor | undefined): Mapper | undefined {
  const mapper = RealmError?.prepareStackTrace ?? MainError.prepareStackTrace;
  const isNodes = mapper?.name === 'ErrorPrepareStackTrace';
  return typeof mapper === 'function' && (!isNodes || mainProcess.sourceMapsEnabled) ? mapper : undefined;
}

/** Keeps the mapper with which a test file is loading, since its tests may put one of their own in its place. */
export function noteSourceMapper(realm: typeof globalThis): void {
  state.noted = { mapper: mapperOf(realm.Error) };
}

/** For a runner that puts a wrapper of this length ahead of a script's first line, and leaves it out of the source map. */
export function noteModuleWrapper(length: (script: string) => number): void {
  state.wrapperLength = length;
}

/** For a transform that maps stacks only while a test file runs, or not at all. */
export function addMapReader(read: MapReader): void {
  state.mapReaders.push(read);
}

/** For a new run, in which a file may have changed. */
export function forgetSourceMaps(): void {
  state.noted = state.wrapperLength = undefined;
  state.frames.clear();
}

/** Where `site` is in the source that the user wrote. */
export function locate(site: CallSite): Frame | undefined {
  const wrapperLength = site.line === 1 && state.wrapperLength?.(site.script);
  if (wrapperLength) site = { ...site, column: site.position - wrapperLength + 1 };
  const map = state.noted ? undefined : state.mapReaders.map((read) => read(site.script)).find(Boolean);
  if (map) return mapBy(map, site);
  const mapper = state.noted ? state.noted.mapper : mapperOf(Error);
  if (!mapper) return unmapped(site);
  const key = siteKey(site);
  if (state.frames.size >= FRAMES_KEPT) state.frames.clear();
  if (!state.frames.has(key)) state.frames.set(key, state.mapWith(mapper, site));
  return state.frames.get(key);
}

function unmapped(site: CallSite): Frame {
  return { file: toPath(site.script), line: site.line, column: site.column, text: `    at ${describe(site)}` };
}

function mapWith(mapper: Mapper, site: CallSite): Frame | undefined {
  try {
    return framesIn(mapper(blankError, [new StandIn(site) as unknown as NodeJS.CallSite]))[0];
  } catch {
    // A mapper that reads a stubbed file system, say. Unmapped, the place could be a wrong one.
    return undefined;
  }
}

function mapBy(text: string, site: CallSite): Frame | undefined {
  try {
    const map = new (builtinModule('node:module').SourceMap)(JSON.parse(text) as SourceMapPayload);
    const { originalLine, originalColumn } = map.findEntry(site.line - 1, site.column - 1) as SourceMapping;
    return originalLine >= 0 ? unmapped({ ...site, line: originalLine + 1, column: originalColumn + 1 }) : undefined;
  } catch {
    // Unmapped, the place could be a wrong one.
    return undefined;
  }
}

function describe({ script, line, column, functionName }: CallSite): string {
  return functionName ? `${functionName} (${script}:${line}:${column})` : `${script}:${line}:${column}`;
}

/** A `CallSite` in the shape that mappers expect. They copy its methods from its prototype. */
class StandIn {
  readonly site: CallSite;

  constructor(site: CallSite) {
    this.site = site;
  }

  toString(): string {
    return describe(this.site);
  }
}

const ANSWERS: Record<string, (site: CallSite) => unknown> = {
  'getFileName getScriptNameOrSourceURL': ({ script }) => script,
  getLineNumber: ({ line }) => line,
  getColumnNumber: ({ column }) => column,
  getPosition: ({ position }) => position,
  getFunctionName: ({ functionName }) => functionName,
  'getMethodName getTypeName getPromiseIndex getEnclosingLineNumber getEnclosingColumnNumber': () => null,
  'getThis getFunction getEvalOrigin': () => undefined,
  'isAsync isConstructor isEval isNative isPromiseAll': () => false,
  isToplevel: () => true,
};

for (const [names, answer] of Object.entries(ANSWERS)) {
  for (const name of names.split(' ')) {
    Reflect.set(StandIn.prototype, name, function (this: StandIn) {
      return answer(this.site);
    });
  }
}
