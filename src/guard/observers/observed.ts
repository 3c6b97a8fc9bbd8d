import { assertionFailed } from '../../scope/assertion-events.js';
import { shared, sharedIn } from '../../scope/shared.js';

/** The assertion libraries, by module name, and their entry functions, whose calls the guard is known to see. */
export const observed = shared('observed', () => ({
  modules: new Set(['whenready', 'whenready/matchers']),
  functions: new WeakSet<object>(),
}));

/**
 * Reports each error that gets its `field` assigned, as the constructors of assertion errors do. A wrapper around the
 * assertion would add a frame to the error's stack, and a setter would make chai think that the field is taken.
 */
export function observeFailures(prototype: object, field: string): void {
  function set(target: object, key: string | symbol, value: unknown, error: object): boolean {
    const isSet = Reflect.set(target, key, value, error);
    if (key === field) assertionFailed(error);
    return isSet;
  }
  sharedIn(prototype, 'failures', () => {
    const link = Object.create(Object.getPrototypeOf(prototype) as object) as object;
    return Reflect.setPrototypeOf(prototype, new Proxy(link, { set }));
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
