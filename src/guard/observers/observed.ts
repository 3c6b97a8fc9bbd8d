import { Object, Proxy, Reflect, Set, WeakSet } from '../../runtime/builtins.js';
import { shared } from '../../runtime/index.js';
import { assertionFailed } from '../../scope/assertion-events.js';

/** The assertion libraries, by module name, and their entry functions, whose calls the guard is known to see. */
export const observed = shared('observed', () => ({
  modules: new Set(['whenready', 'whenready/matchers']),
  functions: new WeakSet<object>(),
}));

/**
 * Reports each error that gets its `field` assigned, as the constructors of assertion errors do. Unlike a wrapper
 * around the assertion, this adds no frame to the error's stack.
 */
export function observeFailures(prototype: object, field: string): void {
  const inherited: unknown = Reflect.get(prototype, field);
  Object.defineProperty(prototype, field, {
    configurable: true,
    get: () => inherited,
    set(this: object, value: unknown) {
      Object.defineProperty(this, field, { value, writable: true, enumerable: true, configurable: true });
      assertionFailed(this);
    },
  });
}

/** Reports each error of a subclass of `Error` that is made with a message, by standing between the two classes. */
export function observeConstruction(ErrorClass: object): void {
  const construct = (Base: ErrorConstructor, args: unknown[], newTarget: ErrorConstructor): object => {
    const error = Reflect.construct(Base, args, newTarget) as object;
    return args[0] === undefined ? error : assertionFailed(error);
  };
  Object.setPrototypeOf(ErrorClass, new Proxy(Object.getPrototypeOf(ErrorClass) as ErrorConstructor, { construct }));
}
