// The assertion libraries that a test file brings along. To add one, write a `Library` and list it here.
import { createRequire, dirname } from '../../node/builtins.js';
import { Map, Object, Set, WeakMap } from '../../platform/builtins.js';
import { mainGlobal, peek, threadSingleton } from '../../platform/index.js';
import { spellings } from '../source/sites.js';
import type { SourceFile } from '../source/source-file.js';
import { chai } from './chai.js';
import type { Library, Require } from './library.js';
import { loadedEsModule } from './loaded-module.js';
import { observed } from './observed.js';
import { should } from './should.js';
import { sinon } from './sinon.js';
import { supertest } from './supertest.js';
import { testingLibrary } from './testing-library.js';

const listed: Library[] = [chai, should, sinon, supertest, testingLibrary];

export const libraries: readonly Library[] = listed;

/** For the excuses and fixes of a runner's own assertions, which its host observes. */
export function addLibrary(library: Omit<Library, 'observe' | 'esModule' | 'spelling'>): void {
  listed.push(library);
}

spellings.push(...libraries.flatMap(({ spelling }) => spelling ?? []));

/** A copy of a library that a test file could load. */
interface Copy {
  readonly library: Library;
  readonly require: Require;
  /** The path of its ES module, and what that exports once the suite has loaded it. */
  readonly esModule: string | undefined;
  imported?: unknown;
}

const state = threadSingleton('libraries', () => ({
  /** By the path of the package's main file. */
  copies: new Map<string, Copy>(),
  /** Those from which the libraries have been resolved. */
  folders: new Set<string>(),
  verdicts: new WeakMap<object, boolean>(),
}));

/** Finds the libraries within reach of a test file that is loading. */
export function findLibraries(
  file: SourceFile,
  realm: object,
  requireFor: (path: string) => unknown = createRequire,
): void {
  const folder = dirname(file.path);
  if (!state.folders.has(folder)) noteCopies(requireFor(file.path) as Require);
  state.folders.add(folder);
  observeLoadedLibraries(realm);
}

function noteCopies(require: Require): void {
  for (const library of libraries) {
    const path = library.observe && attempt(() => require.resolve(library.name));
    if (!path || state.copies.has(path)) continue;
    state.copies.set(path, { library, require, esModule: attempt(() => library.esModule?.(require)) });
  }
}

/** What the suite has loaded of a copy. We load none ourselves, since a suite could tell. */
function exportsOf(path: string, copy: Copy, realm: object): unknown[] {
  const required: unknown = copy.require.cache[path]?.exports;
  // A sandbox has ES modules of its own.
  if (copy.esModule && realm === mainGlobal && !(required && copy.esModule === path))
    copy.imported ??= loadedEsModule(copy.esModule);
  return [peek(copy.imported, 'default') ?? copy.imported, required];
}

/** Observes the copies that anything has loaded by now: a test file, a helper, a setup file or a hook. */
export function observeLoadedLibraries(realm: object): void {
  const [seen, blind] = [new Set<string>(), new Set<string>()];
  for (const [path, copy] of state.copies) {
    const { library } = copy;
    for (const exports of exportsOf(path, copy, realm) as (object | undefined)[]) {
      if (!exports) continue;
      if (!state.verdicts.has(exports)) state.verdicts.set(exports, library.observe?.(exports) === true);
      (state.verdicts.get(exports) ? seen : blind).add(library.name);
    }
  }
  // This is worked out afresh, since Jest can empty its registry of modules between two tests.
  if (isShouldObserved(realm)) seen.add('.should');
  for (const name of ['.should', ...libraries.map((library) => library.name)]) {
    if (seen.has(name) && !blind.has(name)) observed.modules.add(name);
    else observed.modules.delete(name);
  }
}

/** Whether `value.should` starts an assertion of a library that is observed. Several define that property. */
function isShouldObserved(realm: object): boolean {
  const assertion = peek(peek(peek(realm, 'Object'), 'prototype'), 'should');
  return observed.prototypes.has(Object.getPrototypeOf(assertion ?? {}) as object);
}

export function forgetLibraries(): void {
  state.copies.clear();
  state.folders.clear();
}

/** A library that is missing, or that cannot be loaded from here, stays unobserved, and its assertions unaudited. */
function attempt<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}
