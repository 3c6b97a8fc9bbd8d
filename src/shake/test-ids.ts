import { type Declaration, locationsOf } from '../guard/declaration.js';
import type { TestIdentity } from '../guard/test-listener.js';
import { Map, WeakMap } from '../platform/builtins.js';
import { idOf, portablePath } from './plan.js';

/** What a runner knows of a test before it runs. */
export type DeclaredTest = Pick<TestIdentity, 'name' | 'file' | 'mainScript' | 'declaration'>;

const ids = new WeakMap<Declaration, string>();
const namesakes = new Map<string, number>();

export function fileIdOf({ file, mainScript = file }: DeclaredTest): string {
  return idOf(portablePath(mainScript ?? ''));
}

/** Namesakes are numbered, so it has to be asked in the order in which the tests are written. */
export function testIdOf({ name, file, mainScript = file, declaration }: DeclaredTest): string {
  const known = ids.get(declaration);
  if (known) return known;
  const key = [portablePath(mainScript ?? ''), locationsOf(declaration)[0]?.line, name].join();
  const count = namesakes.get(key) ?? 0;
  namesakes.set(key, count + 1);
  // Two hashes, since a large suite would have twins with one.
  const id = idOf(`${key},${count}`) + idOf(`${count},${key}`);
  ids.set(declaration, id);
  return id;
}

/** For a new realm, in which the same file may run again for another project. */
export function forgetNamesakes(): void {
  namesakes.clear();
}
