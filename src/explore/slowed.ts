import { Map, Object, Proxy, Reflect } from '../platform/builtins.js';
import { badArgument, type Callable, isThenable } from '../platform/index.js';
import { currentScheduler } from './scheduler.js';

/**
 * `target`, a function or an object with its methods, whose promises take an unknown time under `explore`: each call may
 * take effect late, and answer late. Anywhere else it only passes calls on.
 *
 * @example
 * const stock = slowed(new InMemoryStock({ tea: 1 }));
 */
export function slowed<T extends object>(target: T): T {
  const isFit = typeof target === 'function' || (typeof target === 'object' && target !== null && !isThenable(target));
  if (!isFit) {
    const advice = isThenable(target) ? 'Pass the function that makes the promise.' : '';
    throw badArgument('target', 'a function or an object', target, undefined, advice);
  }
  const methods = new Map<PropertyKey, { readonly original: unknown; readonly slow: Callable }>();
  // Private fields and internal slots are on the target alone.
  const unwrap = (self: unknown): unknown => (self === proxy ? target : self);

  function get(_shell: object, key: string | symbol): unknown {
    const original: unknown = Reflect.get(target, key);
    if (typeof original !== 'function' || key === 'constructor' || original === Reflect.get(Function.prototype, key))
      return original;
    if (methods.get(key)?.original !== original)
      methods.set(key, { original, slow: new Proxy(original as Callable, { apply: caller(String(key), unwrap) }) });
    return methods.get(key)?.slow;
  }

  const handler: ProxyHandler<object> = { get, set: (_shell, key, value) => Reflect.set(target, key, value) };
  const proxy: object =
    typeof target === 'function'
      ? new Proxy(target, {
          ...handler,
          apply: caller((target as Callable).name || 'anonymous', unwrap) as ProxyHandler<object>['apply'],
        })
      : // A proxy of a frozen object would have to give its methods as they are.
        new Proxy(Object.isFrozen(target) ? thawed(target) : target, handler);
  return proxy as T;
}

function caller(
  name: string,
  unwrap: (self: unknown) => unknown,
): (target: Callable, self: unknown, args: unknown[]) => unknown {
  return function apply(target, self, args): unknown {
    const perform = (): unknown => Reflect.apply(target, unwrap(self), args);
    const scheduler = currentScheduler();
    return scheduler ? scheduler.call({ name, target, args, above: apply, perform }) : perform();
  };
}

function thawed(target: object): object {
  const shell = Object.create(Object.getPrototypeOf(target) as object | null) as object;
  for (const key of Reflect.ownKeys(target))
    Object.defineProperty(shell, key, { ...Object.getOwnPropertyDescriptor(target, key), configurable: true });
  return shell;
}
