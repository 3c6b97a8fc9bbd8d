// The platform for Node. Begin here. `work` records what is in flight, `scope` gives that and uncaught errors to a test,
// `hangs` explains what a test waits for, and `clock` is the virtual clock.
import { accessSync, constants } from 'node:fs';
import { peek } from '../platform/kinds.js';
import type { Platform, TypeTests } from '../platform/platform.js';
import { runners } from '../runners/list.js';
import { AssertionError, AsyncLocalStorage, inspect, process, types } from './builtins.js';
import { framesIn, isOwnFile, isUserFile, readSource, shortPath } from './files.js';
import { natives, realClock } from './natives.js';
import { locate } from './source-maps.js';
import { captureTrace } from './stack.js';
import { mainGlobal, threadSingleton } from './thread.js';

const PRINTING = {
  short: { depth: 4, maxArrayLength: 30, maxStringLength: 500, breakLength: 100 },
  full: { compact: false, sorted: true, depth: null, maxArrayLength: null, maxStringLength: null },
};

const ACCESS = { exist: constants.F_OK, readable: constants.R_OK, writable: constants.W_OK };

export const platform: Platform = {
  mainGlobal,
  threadSingleton,
  createContextStorage: <T>() => new AsyncLocalStorage<T>(),
  environmentVariable: (name) => process.env[name],
  emitWarning: (message) => process.emitWarning(message),
  realClock,
  afterTurn: (callback) => void natives.setImmediate(callback),
  types: types as TypeTests,
  print: (value, extent) => inspect(value, PRINTING[extent]),
  diffError: (actual, expected) => new AssertionError({ actual, expected, operator: 'deepStrictEqual' }),
  reporterDiffs() {
    const abilities = runners.map((runner) => runner.diffsIn?.(globalThis));
    return abilities.includes('json') ? 'json' : abilities.includes('anything') ? 'anything' : 'none';
  },
  captureTrace,
  locate,
  framesIn,
  isOwnFile,
  isUserFile,
  shortPath,
  readSource,
  canAccess,
};

/** It is about the file system as the test sees it, and so does not use `builtins.ts`. */
function canAccess(...[path, use]: Parameters<Platform['canAccess']>): boolean {
  try {
    accessSync(typeof path === 'string' ? path : new URL(path.href), ACCESS[use]);
    return true;
  } catch (error) {
    if (/^E(?:NOENT|NOTDIR|ACCES|PERM|ROFS|LOOP|TXTBSY)$/.test(String(peek(error, 'code')))) return false;
    throw error;
  }
}
