// node:test starts a process for each file, and compiling the guard is the largest part of what it costs there. So the
// first process of a run leaves V8's code for the others. Node's own compile cache would take in the user's files too.
import fs from 'node:fs';
import Module from 'node:module';
import { basename, dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { nativeRequire } from '../../node/index.js';
import { hashOf, unlessItFails } from '../../platform/index.js';

const { readFileSync, renameSync, writeFileSync } = fs;

type ModuleFunction = (exports: unknown, require: (id: string) => unknown, module: Module, file: string) => void;

/** Requires `entry`, and the chunks that it needs. `folder` is private to this run, so its code is never stale. */
export function requireWithCodeCache(entry: string, folder: string): void {
  const uncached = new Map<string, Script>();
  const load = (file: string): unknown => {
    const loaded = nativeRequire.cache[file];
    if (loaded) return loaded.exports;
    // V8 checks only the length of the source, and a run may have two versions of this package.
    const codeFile = join(folder, `${basename(file)}-${hashOf(file)}`);
    const cachedData = unlessItFails(() => readFileSync(codeFile));
    const script = new Script(Module.wrap(readFileSync(file, 'utf8')), { filename: file, cachedData });
    if (!cachedData) uncached.set(codeFile, script);
    const module = (nativeRequire.cache[file] = Object.assign(new Module(file), { filename: file }));
    const require = (id: string): unknown => (id.startsWith('.') ? load(join(dirname(file), id)) : nativeRequire(id));
    (script.runInThisContext() as ModuleFunction)(module.exports, require, module, file);
    module.loaded = true;
    return module.exports;
  };
  load(entry);
  // V8 compiles a function when it is first called, so the code is worth most at the end.
  const draft = join(folder, `draft-${process.pid}`);
  process.once('exit', () => unlessItFails(() => uncached.forEach((script, file) => save(script, file, draft))));
}

/** Another process may be reading `file`. */
function save(script: Script, file: string, draft: string): void {
  writeFileSync(draft, script.createCachedData());
  renameSync(draft, file);
}
