import { types } from '../../node/builtins.js';
import { Object } from '../../platform/builtins.js';
import { peek, singletonIn } from '../../platform/index.js';
import { assertionRan } from '../../scope/index.js';
import type { Library } from './library.js';
import { beforeReading, hoist, observeConstruction, observed, observeFailures } from './observed.js';
import { promiseChecked } from './recorder.js';

export interface Chai {
  readonly config: Record<string, unknown>;
  readonly expect: object;
  readonly assert: object;
  readonly Assertion: { readonly prototype: object };
  readonly AssertionError: { readonly prototype: object };
}

/** chai, with plugins such as chai-as-promised and sinon-chai. From version 5 on it is an ES module. */
export const chai: Library = {
  name: 'chai',
  esModule: (require) => require.resolve('chai'),
  observe(exports) {
    if (isChai(exports)) observeChai(exports);
    return isChai(exports);
  },
};

function isChai(value: unknown): value is Chai {
  return peek(peek(value, 'config'), 'useProxy') !== undefined && typeof peek(value, 'Assertion') === 'function';
}

/** Observes chai 4 and later in all three styles, and so Vitest's `expect`. Only accessors are used: they leave no frame. */
export function observeChai(chai: Chai): void {
  observed.functions.add(chai.expect).add(chai.assert);
  observed.prototypes.add(chai.Assertion.prototype);
  singletonIn(chai.Assertion, 'observed', () => {
    // Every assertion, whichever plugin finishes it, starts with a constructor that reads this setting.
    beforeReading(chai.config, 'deepEqual' in chai.config ? 'deepEqual' : 'useProxy', (getter) =>
      assertionRan(getter, 6),
    );
    watchForPromises(chai, 'assert');
    // In chai 4 the class is a plain function. Later ones leave alone a field that the prototype seems to have.
    if (Object.getPrototypeOf(chai.AssertionError) === Function.prototype)
      observeFailures(chai.AssertionError.prototype, 'showDiff');
    else observeConstruction(chai.AssertionError);
    return true;
  });
}

/** Reports each promise that is the subject of an assertion on which `method` is called. */
export function watchForPromises({ Assertion }: Chai, method: string): void {
  if (!Object.hasOwn(Assertion.prototype, method)) return;
  beforeReading(hoist(Assertion.prototype, method), method, (getter, assertion) => {
    const subject = peek(peek(assertion, '__flags'), 'object');
    if (types.isPromise(subject)) promiseChecked(subject, getter);
  });
}
