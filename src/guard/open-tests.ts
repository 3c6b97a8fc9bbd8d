import { Map } from '../runtime/builtins.js';
import { shared } from '../runtime/shared.js';
import { userFramesOf } from '../runtime/traces.js';
import { currentScope } from '../scope/context.js';
import type { Scope } from '../scope/scope.js';
import type { GuardedTest } from './guarded-test.js';

/** The tests of this thread that have started and have no verdict yet. */
export const openTests = shared('open-tests', () => new Map<Scope, GuardedTest>());

/** Under `--observe`: those that have their verdict, and whose assertions may yet run. */
export const lingeringTests = shared('lingering-tests', () => new Map<Scope, GuardedTest>());

/** The test whose code is running, while it is being audited. */
export function runningTest(): GuardedTest | undefined {
  for (let scope = currentScope(); scope; scope = scope.parent) {
    const test = openTests.get(scope) ?? lingeringTests.get(scope);
    if (test) return test;
  }
  return undefined;
}

/** The open test, unless there are several. */
export function soleTest(): GuardedTest | undefined {
  return openTests.size === 1 ? openTests.values().next().value : undefined;
}

/**
 * The scope that an uncaught error belongs to. A callback runs in the context of whoever opened its connection, so when
 * that is no open test, the error goes to the running test in whose source it was thrown.
 */
export function ownerOfError(error: unknown, byContext: Scope | undefined): Scope | undefined {
  if (byContext?.isOpen) return byContext;
  const frames = userFramesOf(error);
  const authors = [...openTests.values()].filter(({ audit }) => frames.some((frame) => audit.isInTest(frame)));
  return authors.length === 1 ? authors[0]?.scope : byContext;
}
