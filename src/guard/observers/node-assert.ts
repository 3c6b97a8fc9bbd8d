import { syncBuiltinESMExports, types } from '../../node/builtins.js';
import { builtinModule, liveSitesBelow } from '../../node/index.js';
import { Object, Proxy, Reflect, WeakMap } from '../../platform/builtins.js';
import { type Callable, hideOwnFrames, threadSingleton } from '../../platform/index.js';
import { assertionRan } from '../../scope/index.js';
import { observeAssertRequires } from './assert-require.js';
import { callAsUser } from './call-as-user.js';
import { observed, observeFailures } from './observed.js';
import { promiseChecked } from './recorder.js';

/** Node tells these from their opposites by comparing the running function with the module's member. */
const SELF_COMPARED = ['match', 'rejects', 'doesNotReject'] as const;

const proxies = threadSingleton('assert-proxies', () => new WeakMap<object, object>());

/** Observes `node:assert`. `runnersLoader` matches a file that requires modules on behalf of tests. */
export function observeNodeAssert(runnersLoader?: RegExp): void {
  threadSingleton('node-assert', () => {
    const assert = builtinModule('node:assert');
    const observe = (callable: object): object => observeAssertions(callable, 'ok');
    observeFailures(assert.AssertionError.prototype, 'operator');
    observeAssertRequires(observe, runnersLoader);
    const selfCompared = SELF_COMPARED.map((name) => [name, assert[name]] as const);
    // Importers get the real module, so its members are replaced in place.
    for (const owner of [assert.strict, assert]) Object.assign(owner, { ...observe(owner) });
    for (const [name, original] of selfCompared) showOriginalToNode(assert, name, original);
    observed.modules.add('node:assert').add('node:assert/strict');
    // Unless it was loaded earlier, that module is whatever `assert.strict` has now become.
    if (builtinModule('node:assert/strict') === assert.strict) observed.modules.add('node:assert/strict default');
    syncBuiltinESMExports();
    return true;
  });
}

function showOriginalToNode(assert: object, name: string, original: unknown): void {
  let replacement: unknown = Reflect.get(assert, name);
  function get(): unknown {
    return liveSitesBelow(get, 1)[0]?.getFileName() === 'node:assert' ? original : replacement;
  }
  Object.defineProperty(assert, name, { get, set: (value: unknown) => void (replacement = value) });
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
    return name === 'ok' ? checkTruth : name.startsWith('not') ? checkDifference : undefined;
  }
  const proxy = new Proxy(target, Object.defineProperty(handler, 'apply', { get: findTrap }));
  proxies.set(target, proxy).set(proxy, proxy);
  observed.functions.add(proxy);
  return proxy;
}

/** Those that any promise passes need a real trap, to see whether they are given one. */
function checkDifference(differs: Callable, self: unknown, args: unknown[]): unknown {
  if (types.isPromise(args[0])) promiseChecked(args[0], checkDifference);
  try {
    return Reflect.apply(differs, self, args);
  } catch (error) {
    hideOwnFrames(error);
    throw error;
  }
}

function checkTruth(ok: Callable, self: unknown, args: unknown[]): unknown {
  if (types.isPromise(args[0])) promiseChecked(args[0], checkTruth);
  return args[0] ? Reflect.apply(ok, self, args) : callAsUser(ok, args, checkTruth);
}
