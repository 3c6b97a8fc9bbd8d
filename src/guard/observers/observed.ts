import { Object, Proxy, Reflect, Set, WeakSet } from '../../platform/builtins.js';
import { type Callable, peek, threadSingleton } from '../../platform/index.js';
import { assertionFailed } from '../../scope/index.js';

/** The assertion libraries, by module name, and their entry functions, whose calls the guard is known to see. */
export const observed = threadSingleton('observed', () => ({
  modules: new Set(['whenready', 'whenready/matchers']),
  /** The runners' modules whose tests get an observed `assert` in their context. */
  contextModules: new Set<string>(),
  functions: new WeakSet<object>(),
  /** Of the assertions that `value.should` may give. */
  prototypes: new WeakSet<object>(),
}));

/** Calls `onRead` whenever `owner[key]` is read, as it is before a call. Unlike a wrapper, this leaves no frame. */
export function beforeReading(
  owner: object,
  key: string,
  onRead: (getter: () => unknown, receiver: object) => void,
): void {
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

/** Moves a member to a new object above `prototype`, since plugins take each getter of its own for an assertion. */
export function hoist(prototype: object, key: string): object {
  const holder = Object.create(Object.getPrototypeOf(prototype) as object) as object;
  Object.defineProperty(holder, key, Object.getOwnPropertyDescriptor(prototype, key) ?? {});
  Object.setPrototypeOf(prototype, holder);
  Reflect.deleteProperty(prototype, key);
  return holder;
}

/** Calls `onSet` for each instance that gets its `field` assigned, as in a constructor. This leaves no frame either. */
export function afterAssigning(
  prototype: object,
  field: string,
  onSet: (instance: object, setter: Callable) => void,
): void {
  const inherited: unknown = Reflect.get(prototype, field);
  function set(this: object, value: unknown): void {
    Object.defineProperty(this, field, { value, writable: true, enumerable: true, configurable: true });
    onSet(this, set);
  }
  Object.defineProperty(prototype, field, { configurable: true, get: () => inherited, set });
}

/** Reports each error that gets its `field` assigned, as the constructors of assertion errors do. */
export function observeFailures(prototype: object, field: string): void {
  afterAssigning(prototype, field, assertionFailed);
}

/** Reports each error of a subclass of `Error` that is made with a message, by standing between the two classes. */
export function observeConstruction(ErrorClass: object): void {
  const construct = (Base: ErrorConstructor, args: unknown[], newTarget: ErrorConstructor): object => {
    const error = Reflect.construct(Base, args, newTarget) as object;
    return args[0] === undefined ? error : assertionFailed(error);
  };
  Object.setPrototypeOf(ErrorClass, new Proxy(Object.getPrototypeOf(ErrorClass) as ErrorConstructor, { construct }));
}
