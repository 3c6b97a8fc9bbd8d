import type * as vitest from 'vitest';
import { getEventListeners } from '../../node/builtins.js';
import type { UncaughtError } from '../../node/scope/uncaught-error.js';
import { Object } from '../../platform/builtins.js';
import { peek, unsupported } from '../../platform/index.js';
import type { ListedTest } from '../session.js';
import { vitestFacts } from './facts.js';
import { TestRunner } from './test-runner.js';

/** A test, with fields that Vitest leaves out of its types. */
export type Test = vitest.RunnerTestCase & {
  onFinished?: (() => Promise<void> | void)[];
  pending?: boolean;
  result?: { pending?: boolean };
};

export type Suite = vitest.RunnerTestSuite;

/** The parts of Vitest's `TestRunner` that are patched. `runTask` is a hook that Vitest calls if it is there. */
export interface Runner {
  importFile(file: string, source: string): unknown;
  onCollected?(files: Suite[]): unknown;
  extendTaskContext(context: vitest.TestContext): vitest.TestContext;
  onBeforeRunSuite(suite: Suite): Promise<void>;
  onAfterRunSuite(suite: Suite): Promise<void>;
  onBeforeRunTask(test: Test): unknown;
  onBeforeTryTask(test: Test, ...rest: unknown[]): unknown;
  runTask?(test: Test): Promise<void>;
  onAfterTryTask(test: Test, ...rest: unknown[]): unknown;
  onAfterRunTask(test: Test): unknown;
}

const HOOKS = ['extendTaskContext', 'onBeforeTryTask', 'onAfterTryTask', 'onAfterRunTask'] as const;

export function runnerPrototype(): Runner {
  const prototype = TestRunner.prototype as unknown as Runner | undefined;
  if (!prototype || !HOOKS.every((name) => name in prototype) || !TestRunner.getSuiteHooks || !TestRunner.getTestFn) {
    throw unsupported("Vitest's TestRunner", vitestFacts.supported);
  }
  return prototype;
}

/** Puts `hook` around the suite's own `aroundEach` hooks, if it has any. */
export function wrapAroundHooks(
  suite: Suite,
  hook: (runTest: () => Promise<void>, context: vitest.TestContext) => Promise<void>,
): void {
  // A file that failed to load has no hooks.
  const hooks = TestRunner.getSuiteHooks(suite)?.aroundEach;
  // With no timeout, as `aroundEach(hook, 0)` would register it.
  if (hooks?.length) hooks.unshift(Object.assign(hook, { [Symbol.for('VITEST_AROUND_TIMEOUT')]: 0 }));
}

/** The names of a test's suites, and its own. */
export function titlesOf({ name, suite }: Test | Suite): string[] {
  return suite && !('filepath' in suite) ? [...titlesOf(suite), name] : [name];
}

/** What a file or a suite has. One with nothing in it has failed to load, or has been skipped unread. */
export function listed(task: Test | Suite): ListedTest[] {
  const titles = 'filepath' in task ? [] : titlesOf(task);
  if (task.type !== 'suite') return [{ titles, mayHideTests: false }];
  return [{ titles, mayHideTests: task.tasks.length === 0 }, ...task.tasks.flatMap(listed)];
}

/** Whether a test has skipped itself. Vitest 2 marks the test, and later versions its result. */
export function isPending(test: Test): boolean {
  return test.pending === true || test.result?.pending === true;
}

export function cancelPending(test: Test): void {
  if (test.pending) test.pending = false;
  if (test.result) test.result.pending = false;
}

/** The state of this worker. Vitest has no function that gives it. */
export function workerState(name: 'config' | 'filepath' | 'rpc'): unknown {
  return peek(peek(globalThis, '__vitest_worker__'), name);
}

/** Fails a file that has run its tests. */
export function failFile({ result }: Suite, errors: readonly Error[]): void {
  if (!result || errors.length === 0) return;
  result.state = 'fail';
  result.errors = [...(result.errors ?? []), ...errors.map(serialise)];
}

/** Reports an unhandled error. Vitest's own listener on `process` would fall silent beside any other. */
export function reportUnhandled(error: Error, { event }: UncaughtError): boolean {
  const send = peek(workerState('rpc'), 'onUnhandledError') as ((error: object, type: string) => unknown) | undefined;
  send?.(serialise(error), event === 'uncaughtException' ? 'Uncaught Exception' : 'Unhandled Rejection');
  return send !== undefined;
}

function serialise({ name, message, stack = '' }: Error): { name: string; message: string; stack: string } {
  return { name, message, stack };
}

/** Vitest's listener holds a promise of the test, and so its scope, although the signal of a finished test never fires. */
export function dropAbortListeners({ context: { signal } }: Test): void {
  try {
    for (const listener of getEventListeners(signal, 'abort'))
      signal.removeEventListener('abort', listener as () => void);
  } catch {
    // The signal is a DOM's or a stub's, whose listeners Node cannot list. That only costs memory.
  }
}
