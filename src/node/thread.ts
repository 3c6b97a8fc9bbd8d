import { singletonIn } from '../platform/singletons.js';
import { createRequire, fileURLToPath, join, process, runInThisContext, sep } from './builtins.js';

// A development server gives a page stand-ins for Node's modules.
if (typeof runInThisContext !== 'function') {
  throw new globalThis.Error(
    "This is whenready's build for Node, and a browser has loaded it.\n" +
      "Fix: keep both 'browser' and 'module' among the bundler's conditions, which are `resolve.conditions` in Vite.",
  );
}

/** The thread's own global object. Jest and Vitest's VM pools give each test file another `globalThis`. */
export const mainGlobal = runInThisContext('globalThis') as typeof globalThis;

/** The real `process`. Jest hands its sandbox a copy, on which no event ever fires. */
export const mainProcess: NodeJS.Process = mainGlobal.process ?? process;

let outsideCopy: object | undefined;

/**
 * A value made once per thread, whichever copy of this library asks first. Patches are installed through it too.
 * Any object that is made in a sandbox keeps the whole sandbox alive, so there a copy from outside gets to ask first.
 */
export function threadSingleton<T>(name: string, create: () => T): T {
  if (globalThis !== mainGlobal) outsideCopy ??= loadNatively('outside');
  return singletonIn(mainGlobal, name, create);
}

const thisFile = fileURLToPath(import.meta.url);

/** One of Node's modules, for those that are too slow to load for everyone, or that a sandbox has its own version of. */
export const builtinModule: NodeJS.Process['getBuiltinModule'] = (
  mainProcess.getBuiltinModule ?? createRequire(thisFile)
).bind(mainProcess);

/** The installed package's folder. This code is bundled into a file somewhere under its `dist`. */
export const packageRoot: string = thisFile.slice(0, thisFile.lastIndexOf(`${sep}dist${sep}`));

/** Node's own `require`: no runner mocks or transforms what it loads, and it outlives a sandbox. */
export const nativeRequire: NodeJS.Require = builtinModule('node:module').createRequire(thisFile);

/** Loads one of the private entries of the CommonJS build, outside any sandbox. */
export function loadNatively<Module>(entry: string): Module {
  return nativeRequire(join(packageRoot, `dist/cjs/${entry}.js`)) as Module;
}
