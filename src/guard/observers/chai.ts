import { createRequire, Object, Reflect, types } from '../../runtime/builtins.js';
import { peek, sharedIn } from '../../runtime/index.js';
import { assertionRan } from '../../scope/assertion-events.js';
import type { SourceFile } from '../source/source-file.js';
import { observeConstruction, observed, observeFailures } from './observed.js';
import { promiseChecked } from './recorder.js';

export interface Chai {
  readonly config: Record<string, unknown>;
  readonly expect: object;
  readonly assert: object;
  readonly Assertion: { readonly prototype: object };
  readonly AssertionError: { readonly prototype: object };
}

/** Observes the chai that `file` would load, if it seems to use one. Loading it for every project would be a waste. */
export function observeChaiIn(
  file: SourceFile,
  requireFor: (path: string) => (id: string) => unknown = createRequire,
): void {
  const hasOwnExpect = observed.modules.has('vitest') || observed.modules.has('@jest/globals');
  if (!(hasOwnExpect ? /\bchai\b/ : /\bchai\b|\bexpect\(|\.should\.|\bassert\.is[A-Z]/).test(file.text)) return;
  try {
    const chai = requireFor(file.path)('chai');
    if (!isChai(chai)) return;
    observeChai(chai);
    observed.modules.add('chai');
  } catch {
    // The project has no chai, so the file's assertions are another library's, and stay unaudited.
  }
}

function isChai(value: unknown): value is Chai {
  return peek(peek(value, 'config'), 'useProxy') !== undefined && typeof peek(value, 'Assertion') === 'function';
}

/** Observes chai 4 and later in all three styles, and so Vitest's `expect`. Only accessors are used: they leave no frame. */
export function observeChai(chai: Chai): void {
  observed.functions.add(chai.expect).add(chai.assert);
  sharedIn(chai.Assertion, 'observed', () => {
    // Every assertion, whichever plugin finishes it, starts with a constructor that reads this setting.
    beforeReading(chai.config, 'deepEqual' in chai.config ? 'deepEqual' : 'useProxy', (getter) =>
      assertionRan(getter, 6),
    );
    beforeReading(hoist(chai.Assertion.prototype, 'assert'), 'assert', (getter, assertion) => {
      const subject = peek(peek(assertion, '__flags'), 'object');
      if (types.isPromise(subject)) promiseChecked(subject, getter);
    });
    // In chai 4 the class is a plain function. Later ones leave alone a field that the prototype seems to have.
    if (Object.getPrototypeOf(chai.AssertionError) === Function.prototype)
      observeFailures(chai.AssertionError.prototype, 'showDiff');
    else observeConstruction(chai.AssertionError);
    return true;
  });
}

/** Moves a member to a new object above `prototype`, since plugins take each getter of its own for an assertion. */
function hoist(prototype: object, key: string): object {
  const holder = Object.create(Object.getPrototypeOf(prototype) as object) as object;
  Object.defineProperty(holder, key, Object.getOwnPropertyDescriptor(prototype, key) ?? {});
  Object.setPrototypeOf(prototype, holder);
  Reflect.deleteProperty(prototype, key);
  return holder;
}

function beforeReading(owner: object, key: string, onRead: (getter: () => unknown, receiver: object) => void): void {
  let value = peek(owner, key);
  function get(this: object): unknown {
    onRead(get, this);
    return value;
  }
  function set(this: object, next: unknown): void {
    if (this === owner || Object.getPrototypeOf(this) === owner) value = next;
    else Object.defineProperty(this, key, { value: next, writable: true, enumerable: true, configurable: true });
  }
  Object.defineProperty(owner, key, { get, set });
}
