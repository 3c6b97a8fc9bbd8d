import { Object } from '../../platform/builtins.js';
import { observeAssertions, observed } from '../session.js';

let isPatched = false;

/** Observes `t.assert`, which holds its own copies of the functions of `node:assert`. */
export function observeContextAssertions(context: object): void {
  if (isPatched) return;
  const prototype = Object.getPrototypeOf(context) as object;
  const get = Object.getOwnPropertyDescriptor(prototype, 'assert')?.get;
  if (!get) return;
  isPatched = true;
  Object.defineProperty(prototype, 'assert', {
    get(this: object) {
      return observeAssertions(get.call(this) as object, 'assert');
    },
  });
  observed.modules.add('node:test');
  observed.contextModules.add('node:test');
}
