import { Promise } from '../../platform/builtins.js';

/**
 * Calls `code` from a microtask. A frame of ours below it would get into the stacks and traces of the tests. So would
 * one for each `await`, which is why the host has none. To pass arguments, bind them: an arrow would be such a frame.
 */
export function onFreshStack<T>(code: () => T | Promise<T>): Promise<T> {
  return Promise.resolve().then(code);
}
