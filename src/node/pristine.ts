import { createContext, runInVmContext, vmConstants } from './builtins.js';
import { threadSingleton } from './thread.js';

/** A realm that no test can reach, and so whose built-ins are as the engine made them. Its stacks are V8's frames. */
export const pristine = threadSingleton('pristine', () => {
  const context = createContext(vmConstants?.DONT_CONTEXTIFY);
  const global = runInVmContext('Error.prepareStackTrace = (_error, sites) => sites; globalThis', context) as unknown;
  return { context, global: global as typeof globalThis };
});
