// A file of node:test loads until its top-level code and its `describe` bodies have ended. Its tests may run meanwhile.
import { promiseHooks, threads, types } from '../../node/builtins.js';
import { liveSitesBelow, natives } from '../../node/index.js';
import { peek } from '../../platform/index.js';
import { beginLoading, type UntimedRun } from '../session.js';
import type { NodeTest } from './internals.js';
import { isNodeTestFile, nodeTestRole } from './recognise.js';

/** Where Node makes the promise of an ES module that is the main script. */
const ENTRY_SCRIPTS = /^node:internal\/(?:modules\/run_main|process\/esm_loader)$/;

/** That promise is among the first. A CommonJS script has none. */
const PROMISES_LOOKED_AT = 30;

let run: UntimedRun | undefined;
let pendingParts = 0;
let isLoadingAll = false;

/** Gives the function to call when the part has ended. */
function beginPart(): () => void {
  pendingParts++;
  return () => {
    if (--pendingParts === 0) run?.end();
  };
}

/** To be called before Node starts `script`, the main one. It may be no test file, and load for as long as it runs. */
export function watchLoading(script: string | undefined): void {
  isLoadingAll = nodeTestRole() === 'runner';
  if (isLoadingAll) run = beginLoading('the test files', globalThis);
  else if (script && threads.isMainThread && isNodeTestFile(script)) watchMainScript(script);
}

/** Without isolation, one process loads all the files before it runs a test, unless a signal cancels that. */
export function noteTestRun(test: NodeTest): void {
  if (isLoadingAll && !peek(peek(test, 'root'), 'entryFile')) run?.end();
}

function watchMainScript(script: string): void {
  run = beginLoading(script, globalThis);
  const endSearch = beginPart();
  let looksLeft = PROMISES_LOOKED_AT;
  const stop = promiseHooks.onInit(function onPromise(promise: object, parent: object | undefined) {
    if (parent || looksLeft-- <= 0) return;
    const sites = liveSitesBelow(onPromise, 3);
    if (!sites.some((site) => !site.isAsync() && ENTRY_SCRIPTS.test(site.getFileName() ?? ''))) return;
    looksLeft = 0;
    whenSettled(promise, beginPart());
  }) as () => void;
  natives.nextTick(() => {
    stop();
    endSearch();
  });
}

/** A `describe` body may return a promise that no line of it awaits. */
export function expectSuiteBody(): void {
  run?.work.traceNextPromises();
}

/** `result` is what a `describe` body has returned. */
export function watchSuiteBody(result: unknown): unknown {
  if (run?.isOpen && !isLoadingAll && types.isPromise(result)) {
    const end = beginPart();
    result.then(end, end);
  }
  return result;
}

/** A `then` would count as handling a rejection. */
function whenSettled(promise: object, callback: () => void): void {
  const stop = promiseHooks.onSettled((settled: object) => {
    if (settled !== promise) return;
    stop();
    // If it has been rejected, the process exits before then, and so in the middle of the loading.
    natives.setImmediate(callback);
  }) as () => void;
}
