// The assertion libraries that a test file brings along. To add one, write a `Library` and list it here.
import { createRequire, dirname, Map, Object, Set, WeakMap } from '../../runtime/builtins.js';
import { peek, shared } from '../../runtime/index.js';
import { spellings } from '../source/sites.js';
import type { SourceFile } from '../source/source-file.js';
import { chai } from './chai.js';
import type { Library, Require } from './library.js';
import { observed } from './observed.js';
import { should } from './should.js';
import { sinon } from './sinon.js';
import { supertest } from './supertest.js';
import { testingLibrary } from './testing-library.js';

export const libraries: readonly Library[] = [chai, should, sinon, supertest, testingLibrary];

spellings.push(...libraries.flatMap(({ spelling }) => spelling ?? []));

/** A copy of a library that a test file could load. */
interface Copy {
  readonly library: Library;
  readonly require: Require;
  /** What `Library.load` has given. */
  loaded?: unknown;
}

const state = shared('libraries', () => ({
  /** By the path of the package's main file. */
  copies: new Map<string, Copy>(),
  /** The copies that resolve from each folder. */
  byFolder: new Map<string, Copy[]>(),
  verdicts: new WeakMap<object, boolean>(),
}));

/** Finds the libraries within reach of a test file that is loading. */
export function findLibraries(
  file: SourceFile,
  realm: object,
  requireFor: (path: string) => unknown = createRequire,
): void {
  const folder = dirname(file.path);
  const copies = state.byFolder.get(folder) ?? copiesFor(requireFor(file.path) as Require);
  state.byFolder.set(folder, copies);
  for (const copy of copies) copy.loaded ??= attempt(() => copy.library.load?.(file, copy.require));
  observeLoadedLibraries(realm);
}

function copiesFor(require: Require): Copy[] {
  return libraries.flatMap((library) => {
    const path = library.observe && attempt(() => require.resolve(library.name));
    if (path && !state.copies.has(path)) state.copies.set(path, { library, require });
    return state.copies.get(path ?? '') ?? [];
  });
}

/** Observes the copies that anything has loaded by now: a test file, a helper, a setup file or a hook. */
export function observeLoadedLibraries(realm: object): void {
  const [seen, blind] = [new Set<string>(), new Set<string>()];
  for (const [path, { library, require, loaded }] of state.copies) {
    for (const exports of [loaded, require.cache[path]?.exports] as (object | undefined)[]) {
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
  state.byFolder.clear();
}

/** A library that is missing, or that cannot be loaded from here, stays unobserved, and its assertions unaudited. */
function attempt<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}
