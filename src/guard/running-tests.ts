import { currentScope } from '../scope/context.js';
import type { Scope } from '../scope/scope.js';
import { shared } from '../scope/shared.js';
import { GuardedTest, type TestHost } from './guarded-test.js';

/** The guard of a running test, as code inside the runner's body may use it. */
export interface RunningTest {
  readonly scope: Scope;
  /** Keeps the runner from ending the body before its clean-up. What would end it goes to `interrupt` instead. */
  takeOver(interrupt: (error: unknown) => void): void;
  /** Holds the test as if its body had ended, and returns the late failures. The body then goes on. */
  settle(hasPassed: boolean): Promise<unknown[]>;
}

const runningTests = shared('running-tests', () => new WeakMap<Scope, RunningTest>());

/** Opens the guard of one run of one test. */
export function openTest(runnersHost: TestHost): GuardedTest {
  const host = { ...runnersHost };
  const guard = new GuardedTest(host);
  const { scope } = guard;
  scope.cleanUps.push(() => runningTests.delete(scope));
  runningTests.set(scope, {
    scope,
    takeOver(interrupt) {
      Object.assign(host, { runnerHandles: () => false, interrupt });
    },
    async settle(hasPassed) {
      if (scope.bodyEnded) return [];
      const errors = await guard.endBody(hasPassed);
      scope.bodyEnded = false;
      guard.beginBody();
      return errors;
    },
  });
  return guard;
}

/** The guarded test whose code is running. */
export function runningTest(): RunningTest | undefined {
  let scope = currentScope();
  while (scope && !runningTests.has(scope)) scope = scope.parent;
  return scope && runningTests.get(scope);
}
