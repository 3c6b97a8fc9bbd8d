import * as vitest from 'vitest';
import { type Declaration, declarationNow } from '../../guard/declaration.js';
import type { GuardedTest } from '../../guard/guarded-test.js';
import { forgetRun, installGuard } from '../../guard/install.js';
import { observeAssertImportsIn } from '../../guard/observers/assert-import.js';
import type { Chai } from '../../guard/observers/chai.js';
import { observeVitestExpect } from '../../guard/observers/vitest-expect.js';
import { openTest } from '../../guard/running-tests.js';
import { outsideScope } from '../../scope/context.js';
import { endsTestEarly, unsupported } from '../../scope/errors.js';
import { sharedIn } from '../../scope/shared.js';
import { andThen, type Soon } from '../../scope/soon.js';
import { passToRunner, type Stray } from '../../scope/strays.js';
import { hideOwnFrames } from '../../scope/traces.js';
import { ignoreWorkStartedBy } from '../../scope/work/settle.js';
import { supported } from '../supported.js';

/** A test, with two fields that Vitest leaves out of its types. */
type Test = vitest.RunnerTestCase & { onFinished?: (() => Soon<void>)[]; result?: { pending?: boolean } };

/** The parts of Vitest's `TestRunner` that are patched. `runTask` is a hook that Vitest calls if it is there. */
interface Runner {
  importFile(file: string, source: string): unknown;
  extendTaskContext(context: vitest.TestContext): vitest.TestContext;
  onBeforeRunSuite(suite: vitest.RunnerTestSuite): Promise<void>;
  onAfterRunSuite(suite: vitest.RunnerTestSuite): Promise<void>;
  runTask?(test: Test): Promise<void>;
  onAfterTryTask(test: Test, ...rest: unknown[]): unknown;
}

interface Running {
  readonly guard: GuardedTest;
  interrupt?: (error: unknown) => void;
}

const declarations = new WeakMap<Test, Declaration>();
/** How many members each test's context had before any fixture. */
const contextSizes = new WeakMap<Test, number>();
const running = new WeakMap<Test, Running>();

/** Guards the tests that come through our own API, or with `guardsAll` every test from now on. */
export function installVitestHost(guardsAll: boolean): void {
  installGuard(/[\\/]vitest[\\/]dist[\\/]/);
  const { TestRunner } = vitest as Partial<typeof vitest>;
  const prototype = TestRunner?.prototype as Runner | undefined;
  if (
    !prototype?.onAfterTryTask ||
    !prototype.extendTaskContext ||
    !TestRunner?.getSuiteHooks ||
    !TestRunner.getTestFn
  ) {
    throw unsupported("Vitest's TestRunner", supported.vitest.text);
  }
  const mode = sharedIn(prototype, 'vitest-host', () => patchRunner(prototype));
  mode.guardsAll ||= guardsAll;
}

function patchRunner(runner: Runner): { guardsAll: boolean } {
  const mode = { guardsAll: false };
  const { importFile, extendTaskContext, onBeforeRunSuite, onAfterTryTask, onAfterRunSuite } = runner;
  observeVitestExpect(vitest.expect, vitest.chai as unknown as Chai);
  ignoreWorkStartedBy(/[\\/]@vitest[\\/]runner[\\/]|[\\/]vitest[\\/]dist[\\/]chunks[\\/](?:console|rpc|init|run)[.-]/);

  runner.importFile = function (this: Runner, file, source) {
    observeAssertImportsIn([file]);
    return importFile.call(this, file, source);
  };

  runner.extendTaskContext = function onTestAdded(this: Runner, context) {
    const declaration = declarationNow(mode.guardsAll, onTestAdded, 12);
    if (declaration) declarations.set(context.task, declaration);
    return extendTaskContext.call(this, context);
  };

  // The hook is added to each file here, not by the setup module, which without isolation runs only once per worker.
  runner.onBeforeRunSuite = function (this: Runner, suite) {
    // A file that failed to load has no hooks.
    if ('filepath' in suite) vitest.TestRunner.getSuiteHooks(suite)?.aroundEach.unshift(aroundEach);
    return onBeforeRunSuite.call(this, suite);
  };

  runner.onAfterRunSuite = function (this: Runner, suite) {
    if ('filepath' in suite) forgetRun();
    return onAfterRunSuite.call(this, suite);
  };

  runner.runTask = runBody;

  // Settling here comes before the `expect.assertions` check and `afterEach`, and counts against no timeout.
  runner.onAfterTryTask = function (this: Runner, test, ...rest) {
    return andThen(running.get(test)?.guard.endBody(test.result?.state !== 'fail') ?? [], (errors) => {
      throwAll(errors);
      return onAfterTryTask.call(this, test, ...rest);
    });
  };
  return mode;
}

/** Vitest reports each error of an array. */
function throwAll(errors: unknown[]): void {
  if (errors.length > 0) throw errors;
}

// With no timeout, as `aroundEach(hook, 0)` would register it.
Object.assign(aroundEach, { [Symbol.for('VITEST_AROUND_TIMEOUT')]: 0 });

function aroundEach(runTest: () => Promise<void>, context: vitest.TestContext): Promise<void> {
  const test: Test = context.task;
  const declaration = declarations.get(test);
  if (!declaration) return runTest();
  const guard = openTest({
    name: test.fullTestName,
    declaration,
    realm: globalThis,
    isRetry: contextSizes.has(test),
    reporterShowsCode: true,
    runnerHandles: () => false,
    reportAfterwards: passOn,
    interrupt: (error) => running.get(test)?.interrupt?.(error),
  });
  const contextSize = contextSizes.get(test) ?? Object.keys(context).length;
  contextSizes.set(test, contextSize);
  running.set(test, { guard });
  const hasBeforeEach = hasHook('beforeEach', test.suite ?? test.file);
  if (!hasBeforeEach) guard.scope.work.skipSetUpTraces();
  // These run last to first, after `afterEach` and the fixtures and before `onTestFailed`.
  const callbacks = (test.onFinished ??= []);
  callbacks.unshift(() => {
    // A `beforeEach` hook may return a clean-up, and a test that takes a fixture has had its context filled.
    const hooksRan =
      hasBeforeEach ||
      hasHook('afterEach', test.suite ?? test.file) ||
      callbacks.length > 1 ||
      Object.keys(context).length > contextSize;
    return andThen(guard.finish(test.result?.state === 'pass' && !test.fails, hooksRan), (errors) => {
      running.delete(test);
      test.result?.errors?.forEach(hideOwnFrames);
      throwAll(errors);
    });
  });
  return guard.scope.run(runTest);
}

function passOn(error: Error, { event, promise }: Stray): void {
  passToRunner(event, error, promise);
}

function hasHook(name: 'beforeEach' | 'afterEach', suite: vitest.RunnerTestSuite): boolean {
  if (vitest.TestRunner.getSuiteHooks(suite)[name].length > 0) return true;
  return !('filepath' in suite) && hasHook(name, suite.suite ?? suite.file);
}

async function runBody(test: Test): Promise<void> {
  const run = running.get(test);
  if (!run) return vitest.TestRunner.getTestFn(test)();
  try {
    await callBody(test);
  } catch (error) {
    const late = await outsideScope(() => run.guard.endBody(false));
    if (late.length > 0)
      throw endsTestEarly(error) || test.result?.pending ? unskip(test, late) : [error, ...late].flat();
    if (endsTestEarly(error)) test.context.skip(error.message);
    throw error;
  }
}

/** Apart from `runBody`, so that the traces of promises which Vitest keeps do not keep the guard too. */
function callBody(test: Test): Promise<void> {
  return new Promise((resolve, reject) => {
    const run = running.get(test) as Running;
    run.interrupt = reject;
    run.guard.beginBody();
    Promise.resolve(vitest.TestRunner.getTestFn(test)()).then(resolve, reject);
  });
}

/** A failure outranks a skip. */
function unskip(test: Test, errors: unknown[]): unknown[] {
  if (test.result) test.result.pending = false;
  return errors;
}
