// Observes Playwright's `expect`, with all that is derived from it, and `test.step`.
import { types } from '../../node/builtins.js';
import { Object, Proxy, Reflect, Set } from '../../platform/builtins.js';
import { type Callable, catchingFaults } from '../../platform/index.js';
import { assertionRan } from '../../scope/index.js';
import { afterAssigning, observed } from '../session.js';
import { currentCalls } from './calls.js';
import { playwrightFacts } from './facts.js';
import type { Playwright, TestType } from './internals.js';
import type { Wrap } from './wrapper.js';

/** The names of the matchers that the suite has added. */
const customMatchers = new Set<string>();

/** To be called before `@playwright/test` loads. */
export function observeExpect({ expectModule, rootTestType }: Playwright, wrap: Wrap): void {
  const { exports } = expectModule;
  const expect = observedExpect(exports.expect, wrap);
  const mergeExpects = givingObservedExpect(exports.mergeExpects, wrap);
  expectModule.exports = { ...exports, expect, mergeExpects };

  const observeTestType = (testType: object): void => {
    const { test } = testType as TestType;
    test.expect = expect;
    test.step = wrap(test.step, (above) => currentCalls()?.begin('step', 'step', above));
  };
  observeTestType(rootTestType);
  // Each `test.extend` and `mergeTests` makes another.
  afterAssigning(Object.getPrototypeOf(rootTestType) as object, 'test', observeTestType);
  for (const name of playwrightFacts.assertionModules ?? []) observed.modules.add(name);
}

function observedExpect(expect: Callable, wrap: Wrap): Callable {
  function apply(target: Callable, self: unknown, args: unknown[]): unknown {
    const [subject] = args;
    assertionRan(apply);
    if (types.isPromise(subject)) catchingFaults(() => currentCalls()?.notePromiseAsSubject(subject, apply));
    return observedMatchers(Reflect.apply(target, self, args) as object, typeof subject === 'function', wrap);
  }
  function get(target: Callable, key: string | symbol): unknown {
    const member = Reflect.get(target, key) as Callable;
    if (key === 'soft' || key === 'poll') return observedExpect(member, wrap);
    if (key === 'extend') return givingObservedExpect(member, wrap, noteCustomMatchers);
    return key === 'configure' ? givingObservedExpect(member, wrap) : member;
  }
  return new Proxy(expect, { apply, get });
}

function givingObservedExpect(derive: Callable, wrap: Wrap, onCall?: (argument: unknown) => void): Callable {
  return new Proxy(derive, {
    apply(target, self, args) {
      const derived = Reflect.apply(target, self, args) as Callable;
      onCall?.(args[0]);
      return observedExpect(derived, wrap);
    },
  });
}

function noteCustomMatchers(matchers: unknown): void {
  for (const name of Object.keys(matchers as object)) customMatchers.add(name);
}

/** A matcher whose subject is a function calls that, as `toPass`, `toThrow` and those of `expect.poll` do. */
function observedMatchers(matchers: object, callsSubject: boolean, wrap: Wrap): object {
  return new Proxy(matchers, {
    get(target, key) {
      const member: unknown = Reflect.get(target, key);
      if (typeof key !== 'string' || key in {}) return member;
      if (typeof member === 'object' && member !== null) return observedMatchers(member, callsSubject, wrap);
      if (typeof member !== 'function') return member;
      const triesUsersCode = customMatchers.has(key) || (callsSubject && !key.startsWith('toThrow'));
      return wrap(member as Callable, (above) => currentCalls()?.beginAssertion(key, triesUsersCode, above));
    },
  });
}
