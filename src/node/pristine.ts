import { createContext, runInVmContext, vmConstants } from './builtins.js';
import { threadSingleton } from './thread.js';

/** A realm that no test can reach, and so whose built-ins are as the engine made them. Its stacks are V8's frames. */
export const pristine = threadSingleton('pristine', () => {
  const context = createContext(vmConstants?.DONT_CONTEXTIFY);
  const global = runInVmContext('Error.prepareStackTrace = (_error, sites) => sites; globalThis', context) as unknown;
  return { context, global: global as typeof globalThis };
});

/** Stops the thread for `time` ms. */
export function blockThread(time: number): void {
  const { Atomics, Int32Array, SharedArrayBuffer } = pristine.global;
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, time);
}
