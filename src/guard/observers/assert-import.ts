import { builtinModule } from '../../node/index.js';
import { Object } from '../../platform/builtins.js';
import { mainGlobal, readSource, threadSingleton } from '../../platform/index.js';
import { observed } from './observed.js';

interface Hooks {
  register(url: string): void;
  registerHooks?(hooks: { resolve: typeof resolve }): void;
}

type NextResolve = (specifier: string, context: object) => unknown;

const DEFAULT_IMPORT = /^[ \t]*(?:.*;\s*)?import\s+(\w+)\b[^;'"]*['"](?:node:)?(assert(?:\/strict)?)['"]/gm;

/**
 * Makes a bare `assert(x)` visible in those of `files` that import it by default. A built-in's default export can be
 * changed only by a loader hook, which on Node 20 starts a thread, so that is paid for only where a file needs it.
 */
export function observeAssertImportsIn(files: readonly string[]): void {
  if (!files.some(callsUnobservedDefault)) return;
  threadSingleton('assert-import-hook', () => {
    // A runner may have kept the module from before the hook, so it counts as observed only once a stand-in has run.
    const value = (id: string): unknown => observed.modules.add(`${id} default`);
    Object.defineProperty(mainGlobal, Symbol.for('whenready.assert-imported'), { value });
    const hooks = builtinModule('node:module') as Hooks;
    if (hooks.registerHooks) hooks.registerHooks({ resolve });
    else hooks.register(`data:text/javascript,${encodeURIComponent(`export const resolve = ${String(resolve)}`)}`);
    return true;
  });
}

function callsUnobservedDefault(file: string): boolean {
  const text = readSource(file) ?? '';
  return [...text.matchAll(DEFAULT_IMPORT)].some(
    ([, name, id]) => !observed.modules.has(`node:${id} default`) && new RegExp(`[^.\\w]${name}\\(`).test(text),
  );
}

/** Swaps the module for one whose default is the observed member that equals it. It may be sent to a thread as text. */
function resolve(
  specifier: string,
  context: { parentURL?: string; conditions: Iterable<string> },
  next: NextResolve,
): unknown {
  const id = /^(?:node:)?(assert(?:\/strict)?)$/.exec(specifier)?.[1];
  const isImport = [...context.conditions].includes('import');
  if (!id || !isImport || context.parentURL?.startsWith('data:')) return next(specifier, context);
  const source = [
    `export * from 'node:${id}'`,
    `export { ${id === 'assert' ? 'ok' : 'strict'} as default } from 'node:assert'`,
    `globalThis[Symbol.for('whenready.assert-imported')]?.('node:${id}')`,
  ].join(';');
  return { url: `data:text/javascript,${encodeURIComponent(source)}`, shortCircuit: true };
}
