// The platform for a page. `context.ts` stands in for async context, and `runtime.ts` keeps scopes apart without it.
import { inspect } from 'loupe';
import { Error, TypeError } from '../../platform/builtins.js';
import type { CallSite, Frame } from '../../platform/locations.js';
import type { ContextStorage, Platform } from '../../platform/platform.js';
import { singletonIn } from '../../platform/singletons.js';
import { pageSettings } from '../../runners/page-list.js';
import { realClock } from '../builtins.js';
import { currentStack, frameOf, parseStack, tracer } from '../stacks.js';
import { console, origin } from './builtins.js';
import { pageStorage } from './context.js';
import { fileOf, originalPlace, readSource } from './sources.js';
import { afterTurn } from './turns.js';
import { types } from './types.js';

const thisFile = fileOf(parseStack(currentStack(1))[0]?.script ?? '');
const ownFolder = /^.*\/dist\/browser\//.exec(thisFile)?.[0];
/** Where a development server keeps the dependencies that it has bundled ahead, if we are among them. */
const bundledFolder = /^.*\/deps\//.exec(thisFile)?.[0];

const isIn = (folder: string | undefined, file: string): boolean => folder !== undefined && file.startsWith(folder);

function isBundledAhead(file: string): boolean {
  return isIn(bundledFolder, file) || /\/\.vite\/(?:.*\/)?deps\//.test(file);
}

function isOwnFile(file: string): boolean {
  return isIn(ownFolder, file) || file.includes('/whenready/dist/browser/');
}

function isUserFile(file: string): boolean {
  if (isOwnFile(file) || isBundledAhead(file) || pageSettings().scripts?.test(file)) return false;
  // The project itself may sit under a node_modules folder.
  return !/(?:^|\/)node_modules\//.test(shortPath(file));
}

function shortPath(file: string): string {
  if (!file.startsWith(`${origin}/`)) return file;
  const path = decodePath(file.slice(origin?.length)).replace(/^\/@fs(?=\/)/, '');
  const root = `${pageSettings().root?.replace(/^\/?/, '/') ?? ''}/`;
  return path.slice(path.startsWith(root) ? root.length : file.includes('/@fs/') ? 0 : 1);
}

function decodePath(path: string): string {
  try {
    return decodeURI(path);
  } catch {
    return path;
  }
}

/** The place is the source's. The text is the script's, since the runner maps a stack itself. */
function locate(site: CallSite): Frame {
  const frame = frameOf(site, fileOf(site.script));
  return isUserFile(frame.file) || isBundledAhead(frame.file) ? { ...frame, ...originalPlace(site) } : frame;
}

const print: Platform['print'] = (value, extent) => inspect(value, { truncate: extent === 'short' ? 1000 : Infinity });

export const platform: Platform = {
  mainGlobal: globalThis,
  threadSingleton: (name, create) => singletonIn(globalThis, name, create),
  createContextStorage: <T>() => pageStorage as ContextStorage<T>,
  environmentVariable: (name) => pageSettings().env?.[name],
  emitWarning: (message) => console.warn(message),
  realClock,
  afterTurn,
  types,
  print,
  diffError: (actual, expected) =>
    new Error(`+ actual - expected\n\n+ ${print(actual, 'full')}\n- ${print(expected, 'full')}\n`),
  reporterDiffs: () => pageSettings().diffs ?? 'none',
  captureTrace: tracer(
    (script) => isOwnFile(fileOf(script)),
    (script) => isUserFile(fileOf(script)),
  ),
  locate,
  framesIn: (stack) => parseStack(stack).map((line) => ({ ...locate(line), text: line.text })),
  isOwnFile,
  isUserFile,
  shortPath,
  readSource,
  canAccess() {
    throw new TypeError(
      'exist, be.readable and be.writable need a file system to look at a path, and a browser has none.',
    );
  },
};
