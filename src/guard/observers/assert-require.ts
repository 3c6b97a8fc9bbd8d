import { builtinModule } from '../../node/index.js';
import { Proxy } from '../../platform/builtins.js';
import { isUserFile } from '../../platform/index.js';

interface Loader {
  _load: (request: string, parent?: { filename?: string | null }, ...rest: unknown[]) => unknown;
}

/** Passes what `require` gives for `node:assert` through `observe`, in the user's files and in those that `alsoIn` matches. */
export function observeAssertRequires(observe: (assert: object) => object, alsoIn?: RegExp): void {
  const loader = builtinModule('node:module') as unknown as Loader;
  const load = loader._load;
  const apply = (_load: unknown, self: unknown, args: Parameters<Loader['_load']>): unknown => {
    const [request, parent] = args;
    const exports = load.apply(self, args);
    if (!/^(?:node:)?assert(?:\/strict)?$/.test(request)) return exports;
    const file = parent?.filename ?? '';
    return isUserFile(file) || alsoIn?.test(file) ? observe(exports as object) : exports;
  };
  loader._load = new Proxy<Loader['_load']>(load, { apply });
}
