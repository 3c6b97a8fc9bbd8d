// A runner's detector of leaks takes the stack of each new async resource. It counts the resource as the user's if that
// stack leads to a test file, or if the resource that was running is counted.
import { Reflect } from '../platform/builtins.js';
import { AsyncResource } from './builtins.js';
import type { LiveSite } from './stack.js';
import { mainGlobal } from './thread.js';

const { Error: MainError } = mainGlobal;
const KEY = 'prepareStackTrace';

/** Runs `action` so that no detector counts what it makes. Each stack that is read meanwhile goes to `onStack`, and is empty. */
export function undetected<T>(action: () => T, onStack?: (error: Error, sites: LiveSite[]) => void): T {
  const original = Reflect.getOwnPropertyDescriptor(MainError, KEY);
  const blank = (error: Error, sites: LiveSite[]): string => (onStack?.(error, sites), '');
  Reflect.defineProperty(MainError, KEY, { value: blank, configurable: true, writable: true });
  try {
    return new AsyncResource('whenready', { triggerAsyncId: 0 }).runInAsyncScope(action);
  } finally {
    if (original) Reflect.defineProperty(MainError, KEY, original);
    else Reflect.deleteProperty(MainError, KEY);
  }
}
