import { assertionFailed } from '../../scope/assertion-events.js';
import { shared, sharedIn } from '../../scope/shared.js';
import { peek } from '../../scope/show.js';

/** The assertion libraries, by module name, and their entry functions, whose calls the guard is known to see. */
export const observed = shared('observed', () => ({
  modules: new Set(['whenready', 'whenready/matchers']),
  functions: new WeakSet<object>(),
}));

/**
 * Reports each error that gets its `field` assigned, which the constructors of assertion errors do. Unlike a wrapper
 * around the assertion, this adds no frame to the error's stack.
 */
export function observeFailures(prototype: object, field: string): void {
  const inherited = peek(prototype, field);
  sharedIn(prototype, `failures-by-${field}`, () =>
    Object.defineProperty(prototype, field, {
      configurable: true,
      get: () => inherited,
      set(this: object, value: unknown) {
        Object.defineProperty(this, field, { value, writable: true, enumerable: true, configurable: true });
        assertionFailed(this);
      },
    }),
  );
}
