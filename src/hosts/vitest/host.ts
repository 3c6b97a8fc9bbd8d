import * as vitest from 'vitest';
import { type Declaration, declarationNow } from '../../guard/declaration.js';
import { GuardedTest } from '../../guard/guarded-test.js';
import { forgetRun, installGuard } from '../../guard/install.js';
import { observeAssertImportsIn } from '../../guard/observers/assert-import.js';
import type { Chai } from '../../guard/observers/chai.js';
import { observeVitestExpect } from '../../guard/observers/vitest-expect.js';
import { combine } from '../../guard/wording.js';
import { leaveContext, outsideScope } from '../../scope/context.js';
import { endsTestEarly } from '../../scope/errors.js';
import { sharedIn } from '../../scope/shared.js';
import { andThen } from '../../scope/soon.js';
import { passToRunner } from '../../scope/strays.js';
import { hideOwnFrames } from '../../scope/traces.js';
import { ignoreWorkStartedBy } from '../../scope/work/settle.js';
import {
  dropAbortListeners,
  hasHook,
  hasRetriesLeft,
  type Runner,
  runnerPrototype,
  type Test,
  wrapAroundHooks,
} from './internals.js';
import { hideHookSymbolsInSnapshots } from './promise-snapshots.js';
import { forgetTransformedCode, transformedCallAt } from './transformed-code.js';

/** A test that is to be guarded, from its registration to the end of its last try. */
interface Entry {
  readonly declaration: Declaration;
  /** Of the try that is running, or else of the last one. */
  guard: GuardedTest | undefined;
  interrupt: ((error: unknown) => void) | undefined;
}

const entries = new WeakMap<Test, Entry>();

/** Guards the tests that come through our own API, or with `guardsAll` every test from now on. */
export function installVitestHost(guardsAll: boolean): void {
  installGuard(globalThis, /[\\/]vitest[\\/]dist[\\/]/);
  const prototype = runnerPrototype();
  const mode = sharedIn(prototype, 'vitest-host', () => patchRunner(prototype));
  mode.guardsAll ||= guardsAll;
}

function patchRunner(runner: Runner): { guardsAll: boolean } {
  const mode = { guardsAll: false };
  const { importFile, extendTaskContext, onBeforeRunSuite, onBeforeTryTask, onAfterTryTask, onAfterRunSuite } = runner;
  observeVitestExpect(vitest.expect, vitest.chai as unknown as Chai);
  hideHookSymbolsInSnapshots();
  ignoreWorkStartedBy(/[\\/]@vitest[\\/]runner[\\/]|[\\/]vitest[\\/]dist[\\/]chunks[\\/](?:console|rpc|init|run)[.-]/);

  runner.importFile = function (this: Runner, file, source) {
    observeAssertImportsIn([file]);
    return importFile.call(this, file, source);
  };

  runner.extendTaskContext = function onTestAdded(this: Runner, context) {
    const declaration = declarationNow(mode.guardsAll, onTestAdded, 12);
    if (declaration) entries.set(context.task, { declaration, guard: undefined, interrupt: undefined });
    return extendTaskContext.call(this, context);
  };

  runner.onBeforeRunSuite = function (this: Runner, suite) {
    sharedIn(this, 'vitest-host', () => patchEndOfTest(this));
    wrapAroundHooks(suite, aroundEach);
    return onBeforeRunSuite.call(this, suite);
  };

  runner.onAfterRunSuite = function (this: Runner, suite) {
    if ('filepath' in suite) {
      forgetRun();
      forgetTransformedCode();
    }
    return onAfterRunSuite.call(this, suite);
  };

  // Vitest runs the hooks and the body from the function that calls this. An `aroundEach` of ours would cost 25 promises.
  runner.onBeforeTryTask = function (this: Runner, test, ...rest) {
    const result = onBeforeTryTask.call(this, test, ...rest);
    open(test)?.scope.enter();
    return result;
  };

  runner.runTask = runBody;

  // Settling here comes before the `expect.assertions` check and `afterEach`, and counts against no timeout.
  runner.onAfterTryTask = function (this: Runner, test, ...rest) {
    return andThen(entries.get(test)?.guard?.endBody(test.result?.state !== 'fail') ?? [], (errors) => {
      throwAll(errors);
      return onAfterTryTask.call(this, test, ...rest);
    });
  };
  return mode;
}

/** This patch goes on the instance, where Vitest has already put a wrapper of its own. */
function patchEndOfTest(runner: Runner): void {
  const { onAfterRunTask } = runner;
  runner.onAfterRunTask = (test) => {
    if (entries.delete(test)) {
      leaveContext();
      test.result?.errors?.forEach(hideOwnFrames);
      dropAbortListeners(test);
    }
    return onAfterRunTask.call(runner, test);
  };
}

/** Opens the guard early enough for the user's own `aroundEach` hooks to run in its scope. */
async function aroundEach(runTest: () => Promise<void>, { task }: vitest.TestContext): Promise<void> {
  const guard = open(task);
  if (!guard) return runTest();
  await guard.scope.run(runTest);
  // One of those hooks may have failed before it ran the test.
  const errors = await guard.finish(false);
  if (errors.length > 0) throw combine(errors);
}

/** Opens the guard of a try, unless the test has none or it is already open. */
function open(test: Test): GuardedTest | undefined {
  const entry = entries.get(test);
  if (!entry || entry.guard?.scope.isOpen) return undefined;
  const isRetry = entry.guard !== undefined;
  const guard = (entry.guard = new GuardedTest({
    name: () => test.fullTestName,
    declaration: entry.declaration,
    code: transformedCallAt(entry.declaration.site),
    realm: globalThis,
    isRetry,
    reporterShowsCode: true,
    isFailureFinal: () => !test.fails && !hasRetriesLeft(test),
    runnerHandles: () => false,
    reportAfterwards: (error, { event, promise }) => passToRunner(event, error, promise),
    interrupt: (error) => entry.interrupt?.(error),
  }));
  const suite = test.suite ?? test.file;
  const hasBeforeEach = hasHook('beforeEach', suite);
  if (!hasBeforeEach) guard.scope.work.skipSetUpTraces();
  const contextSize = Object.keys(test.context).length;
  // These run last to first, after `afterEach` and the fixtures and before `onTestFailed`.
  const callbacks = (test.onFinished ??= []);
  callbacks.unshift(() => {
    // Vitest puts each fixture in the context, where it stays for a retry.
    const mayHaveFixtures = isRetry || Object.keys(test.context).length > contextSize;
    // A `beforeEach` hook may return a clean-up.
    const hooksRan = mayHaveFixtures || hasBeforeEach || hasHook('afterEach', suite) || callbacks.length > 1;
    return andThen(guard.finish(test.result?.state === 'pass' && !test.fails, hooksRan), throwAll);
  });
  return guard;
}

function runBody(test: Test): Promise<void> {
  const body = vitest.TestRunner.getTestFn(test);
  const entry = entries.get(test);
  const guard = entry?.guard;
  if (!guard) return Promise.resolve(body());
  return new Promise<void>((resolve, reject) => {
    entry.interrupt = reject;
    guard.beginBody();
    if (test.timeout > 0 && test.timeout < Infinity) guard.scope.work.skipRunnersTimer();
    Promise.resolve(body()).then(resolve, reject);
  }).catch((error: unknown) => endFailedBody(test, guard, error));
}

/** Vitest would go straight to `afterEach`. */
async function endFailedBody(test: Test, guard: GuardedTest, error: unknown): Promise<never> {
  const late = await outsideScope(() => guard.endBody(false));
  const isSkip = endsTestEarly(error) || test.result?.pending;
  if (late.length > 0) {
    // A failure outranks a skip.
    if (isSkip && test.result) test.result.pending = false;
    throw isSkip ? late : [error, ...late].flat();
  }
  if (endsTestEarly(error)) test.context.skip(error.message);
  throw error;
}

/** Vitest reports each error of an array. */
function throwAll(errors: unknown[]): void {
  if (errors.length > 0) throw errors;
}
