import { types } from '../../node/builtins.js';
import { Object, Proxy, Reflect } from '../../platform/builtins.js';
import { type Callable, peek } from '../../platform/index.js';
import { assertionRan, failureDelivered } from '../../scope/index.js';
import { observeConstruction, observed, observeFailures, promiseChecked } from '../session.js';

export type JestExpect = (value: unknown) => { readonly resolves: { toBe(value: unknown): unknown } };

/** Observes Jest's `expect` in `realm`, as a global or from `@jest/globals`. Returns false if it is not as we know it. */
export function observeJestExpect(expect: JestExpect, realm: object): boolean {
  const registry = peek(realm, Symbol.for('$$jest-matchers-object'));
  const matchers = peek(registry, 'matchers') as Record<string, Callable> | undefined;
  const ErrorClass = assertionErrorClass(expect);
  if (!matchers || !ErrorClass) return false;
  // An error is either made with its message, or made in advance for its stack and given one when the matcher fails.
  observeConstruction(ErrorClass);
  observeFailures(ErrorClass.prototype, 'message');

  // Each call of `expect` starts by reading the matchers.
  function get(): unknown {
    assertionRan(get, 3);
    return matchers;
  }
  Object.defineProperty(registry, 'matchers', { get });

  function apply(matcher: Callable, self: unknown, args: unknown[]): unknown {
    if (types.isPromise(args[0])) promiseChecked(args[0], apply);
    return Reflect.apply(matcher, self, args);
  }
  for (const [name, matcher] of Object.entries(matchers)) matchers[name] = new Proxy(matcher, { apply });

  observed.modules.add('@jest/globals');
  observed.functions.add(expect);
  return true;
}

/** The class is out of a test's reach. This misuse throws it without counting as an assertion. */
function assertionErrorClass(expect: JestExpect): ErrorConstructor | undefined {
  try {
    expect(0).resolves.toBe(0);
  } catch (error) {
    failureDelivered(error);
    if (Object.hasOwn(error as object, 'matcherResult')) return peek(error, 'constructor') as ErrorConstructor;
  }
  return undefined;
}
