import { join } from 'node:path';
import { mainGlobal, nativeRequire, packageRoot } from '../../scope/shared.js';
import { peek } from '../../scope/show.js';
import { isUserFile } from '../../scope/traces.js';

/** From a built-in module's id, with its `node:` prefix, to what importers get in its place. */
type Replacements = ReadonlyMap<string, object>;

interface Loader {
  _load: (request: string, parent?: { filename?: string | null }, ...rest: unknown[]) => unknown;
  syncBuiltinESMExports(): void;
}

/** Node's internal record of an ES module. */
interface ModuleWrap {
  readonly url: string;
  setExport: (name: string, value: unknown) => void;
}

/** Makes `require` give the replacements to the user's files, and to the loaders that `alsoFor` matches. */
export function replaceBuiltinRequires(replacements: Replacements, alsoFor?: RegExp): void {
  const loader = nativeRequire('node:module') as Loader;
  const load = loader._load;
  loader._load = function (request, parent, ...rest) {
    const replacement = replacements.get(request) ?? replacements.get(`node:${request}`);
    const file = parent?.filename ?? '';
    return replacement && (isUserFile(file) || alsoFor?.test(file))
      ? replacement
      : load.call(this, request, parent, ...rest);
  };
}

/**
 * Makes `import` give the replacements, and returns whether it could. Node offers no way to change a built-in's default
 * export short of loader hooks, which on Node 20 start a thread and slow every import.
 */
export function replaceBuiltinImports(replacements: Replacements): boolean {
  const { prototype, probe } = loadProbe();
  const setExport = prototype?.setExport;
  if (!setExport) return false;
  prototype.setExport = function (this: ModuleWrap, name, value) {
    const replacement = replacements.get(this.url);
    if (!replacement) return setExport.call(this, name, value);
    setExport.call(this, 'default', replacement);
    if (name !== 'default') setExport.call(this, name, peek(replacement, name));
  };
  (nativeRequire('node:module') as Loader).syncBuiltinESMExports();
  return peek(probe, 'assert') === replacements.get('node:assert');
}

/** Loading an ES module makes a `ModuleWrap` and assigns its `url`, which a setter can overhear. */
function loadProbe(): { prototype?: ModuleWrap; probe?: unknown } {
  const found: { prototype?: ModuleWrap; probe?: unknown } = {};
  const objectPrototype = mainGlobal.Object.prototype;
  Object.defineProperty(objectPrototype, 'url', {
    configurable: true,
    set(this: object, value: unknown) {
      Object.defineProperty(this, 'url', { value, writable: true, enumerable: true, configurable: true });
      if (typeof peek(this, 'setExport') === 'function') found.prototype = Object.getPrototypeOf(this) as ModuleWrap;
    },
  });
  try {
    found.probe = nativeRequire(join(packageRoot, 'dist/import-probe.mjs'));
  } catch {
    // Node was told not to require ES modules.
  } finally {
    Reflect.deleteProperty(objectPrototype, 'url');
  }
  return found;
}
