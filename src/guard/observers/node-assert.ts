import { types } from 'node:util';
import { assertionRan } from '../../scope/assertion-events.js';
import { nativeRequire, shared } from '../../scope/shared.js';
import type { Callable } from '../../scope/traces.js';
import { promiseChecked } from '../recorder.js';
import { printToStderr } from '../tally.js';
import { replaceBuiltinImports, replaceBuiltinRequires } from './builtin-exports.js';
import { callAsUser } from './call-as-user.js';
import { observed, observeFailures } from './observed.js';

const MODULES = ['node:assert', 'node:assert/strict'];

const proxies = shared('assert-proxies', () => new WeakMap<object, object>());

/** Observes `node:assert` in every form of import. `isRunnersLoader` tells a file that requires on behalf of tests. */
export function observeNodeAssert(isRunnersLoader?: RegExp): void {
  shared('node-assert', () => {
    const { AssertionError } = nativeRequire('node:assert') as typeof import('node:assert');
    observeFailures(AssertionError.prototype, 'operator');
    const replacements = new Map(MODULES.map((id) => [id, observeAssertions(nativeRequire(id) as object, 'ok')]));
    replaceBuiltinRequires(replacements, isRunnersLoader);
    if (replaceBuiltinImports(replacements)) for (const id of MODULES) observed.modules.add(id);
    else
      printToStderr(
        'whenready cannot observe imports of node:assert here, so it will miss their unreached assertions.',
      );
    return true;
  });
}

/** `target`, which is an assertion function called `name` or an object of them, with every call observed. */
export function observeAssertions<T extends object>(target: T, name: string): T {
  const known = proxies.get(target);
  if (known) return known as T;
  const handler: ProxyHandler<T> = {
    get(owner, key) {
      const member: unknown = Reflect.get(owner, key);
      const isAssertion = typeof member === 'function' && typeof key === 'string' && /^[a-z]/.test(key);
      if (!isAssertion || key in Function.prototype) return member;
      return observeAssertions(member, key === 'strict' ? 'ok' : key);
    },
  };
  // The engine looks the trap up on each call. Finding none, it calls the target with no frame of ours in between.
  function findTrap(): unknown {
    assertionRan(findTrap, 1);
    return name === 'ok' ? checkTruth : undefined;
  }
  const proxy = new Proxy(target, Object.defineProperty(handler, 'apply', { get: findTrap }));
  proxies.set(target, proxy).set(proxy, proxy);
  observed.functions.add(proxy);
  return proxy;
}

/** `ok` alone needs a real trap, to see whether it is given a promise. */
function checkTruth(ok: Callable, self: unknown, args: unknown[]): unknown {
  if (types.isPromise(args[0])) promiseChecked(args[0], checkTruth);
  return args[0] ? Reflect.apply(ok, self, args) : callAsUser(ok, args, checkTruth);
}
