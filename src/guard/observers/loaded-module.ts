// Node has no way to ask whether an ES module has been loaded, short of loading it.
import { builtinModule } from '../../node/index.js';

interface Compiler {
  _compile(source: string, path: string, format: 'module'): unknown;
  readonly exports: unknown;
}

const Module = builtinModule('node:module') as unknown as new (path: string) => Compiler;

/**
 * The exports of the ES module at `path`, if something has loaded it. Node looks in its cache before it reads the text
 * that it is given. This text is no program, so where the module is missing it throws, and nothing enters the cache.
 */
export function loadedEsModule(path: string): unknown {
  try {
    const module = new Module(path);
    module._compile('export {', path, 'module');
    return module.exports;
  } catch {
    return undefined;
  }
}
