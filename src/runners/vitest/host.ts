import type { TestContext } from 'vitest';
import { mainProcess } from '../../node/index.js';
import type { UncaughtError } from '../../node/scope/uncaught-error.js';
import { noteRunnersPorts } from '../../node/work/peers/handles.js';
import { Promise, WeakMap } from '../../platform/builtins.js';
import { catchingFaults, combine, endsTestEarly, hideOwnFrames, peek, singletonIn } from '../../platform/index.js';
import { emitEvent } from '../../report/index.js';
import { leaveContext, outsideScope } from '../../scope/index.js';
import type { TestOptions } from '../../time/test-options.js';
import { hideCommand } from '../environment.js';
import {
  annotate,
  type Chai,
  type Declaration,
  type DeclaredTest,
  type GuardedTest,
  isDeclaredReal,
  lookForLeakDetector,
  observeAssertImportsIn,
  type RulesAfterFile,
  session,
  type Verdict,
} from '../session.js';
import { nameLineOfMatcher } from './async-matchers.js';
import { filtersErrors } from './error-filter.js';
import { observeVitestExpect } from './expect.js';
import { finishEarlierTry, finishIfSkipping, finishSkippedTests, whenFinished } from './finishing.js';
import { explainTimeout, watchHooks } from './hooks.js';
import {
  cancelPending,
  dropAbortListeners,
  failFile,
  isPending,
  listed,
  reportUnhandled,
  type Runner,
  runnerPrototype,
  type Suite,
  type Test,
  titlesOf,
  workerState,
  wrapAroundHooks,
} from './internals.js';
import { hideHookSymbolsInSnapshots } from './promise-snapshots.js';
import { vitest } from './running.js';
import { TestRunner } from './test-runner.js';
import { beginSetupFiles, beginTeardown, endLoading, expectSuiteBody, noteEndOf, watchImport } from './untimed.js';

/** A test that is to be guarded, from its registration to the end of its last try. */
interface Entry {
  readonly declaration: Declaration;
  /** Of the try that is running, or else of the last one. */
  guard: GuardedTest | undefined;
  interrupt: ((error: unknown) => void) | undefined;
  endTeardown: (() => void) | undefined;
  /** How many errors the guard has failed the test with, and whether it has had any other. */
  errorsGiven: number;
  hasOwnFailure: boolean;
}

const entries = new WeakMap<Test, Entry>();

const hasErrorFilter = filtersErrors(workerState('config'));

const errorRules: RulesAfterFile = { leavesAlone: isLeftToFilter, reportAfterwards: reportUnhandled };

/** Guards the tests that come through our own API, or with `guardsAll` every test from now on. */
export function installVitestHost(guardsAll: boolean): void {
  session.install(globalThis, /[\\/]vitest[\\/]dist[\\/]/);
  lookForLeakDetector((error) => peek(error, 'message') === 'VITEST_DETECT_ASYNC_LEAKS');
  const prototype = runnerPrototype();
  const mode = singletonIn(prototype, 'vitest-host', () => patchRunner(prototype, guardsAll));
  if (guardsAll && !mode.guardsAll) beginSetupFiles();
  mode.guardsAll ||= guardsAll;
}

function patchRunner(runner: Runner, guardsAll: boolean): { guardsAll: boolean } {
  const mode = { guardsAll: false };
  const { importFile, extendTaskContext, onBeforeRunSuite, onBeforeTryTask, onAfterTryTask, onAfterRunSuite } = runner;
  observeVitestExpect(vitest.expect, vitest.chai as unknown as Chai);
  hideHookSymbolsInSnapshots();
  hideCommand();
  // Before Vitest 4, its threads have ports besides the parent's. With only our `test`, a file has opened its own by now.
  if (guardsAll) noteRunnersPorts();

  runner.importFile = function (this: Runner, file, source) {
    observeAssertImportsIn([file]);
    const load = (): unknown => importFile.call(this, file, source);
    return mode.guardsAll ? watchImport(this, file, source, load) : load();
  };

  runner.extendTaskContext = function onTestAdded(this: Runner, context) {
    expectSuiteBody();
    const declaration = session.declare(mode.guardsAll, onTestAdded, { realm: globalThis }, optionsOfSuite());
    if (declaration)
      entries.set(context.task, {
        declaration,
        guard: undefined,
        interrupt: undefined,
        endTeardown: undefined,
        errorsGiven: 0,
        hasOwnFailure: false,
      });
    return extendTaskContext.call(this, context);
  };

  runner.onBeforeRunSuite = function (this: Runner, suite) {
    singletonIn(this, 'vitest-host', () => patchEndOfTest(this));
    endLoading(suite);
    if ('filepath' in suite)
      session.arrange<Suite | Test>(suite, {
        listsIn: (task) => (task.type === 'suite' ? [task.tasks] : []),
        testAt: (test) => declared(test as Test),
      });
    wrapAroundHooks(suite, aroundEach);
    watchHooks(suite, {
      guardsAll: mode.guardsAll,
      timeoutNow: () => peek(this, '_currentTaskTimeout') as number | undefined,
      scopeOf: (test) => entries.get(test)?.guard?.scope,
      isReal: (test) => isDeclaredReal(entries.get(test)?.declaration),
    });
    return onBeforeRunSuite.call(this, suite);
  };

  runner.onAfterRunSuite = function (this: Runner, suite) {
    // Vitest does not call `onAfterRunTask` for a test that skips itself.
    for (const task of suite.tasks) if (task.type === 'test') catchingFaults(() => close(task));
    catchingFaults(() => noteEndOf(suite));
    const goOn = (): Promise<void> => onAfterRunSuite.call(this, suite);
    if (!('filepath' in suite)) return goOn();
    const endFile = (): Promise<void> => {
      session.listTests(suite.file.filepath, () => listed(suite));
      failFile(suite, session.endFile());
      return goOn();
    };
    return session.holdObserved()?.then(endFile) ?? endFile();
  };

  // Vitest runs the hooks and the body from the function that calls this. An `aroundEach` of ours would cost 25 promises.
  runner.onBeforeTryTask = function (this: Runner, test, ...rest) {
    const result = onBeforeTryTask.call(this, test, ...rest);
    open(test)?.scope.enter();
    return result;
  };

  runner.runTask = runBody;

  // Holding here comes before the `expect.assertions` check and `afterEach`, and counts against no timeout.
  runner.onAfterTryTask = async function (this: Runner, test, ...rest) {
    const late = await entries.get(test)?.guard?.endBody(test.result?.state !== 'fail');
    watchTeardown(test);
    failWith(test, late ?? []);
    return onAfterTryTask.call(this, test, ...rest);
  };
  finishSkippedTests(runner);
  return mode;
}

/** This patch goes on the instance, where Vitest has already put a wrapper of its own. */
function patchEndOfTest(runner: Runner): void {
  const { onAfterRunTask } = runner;
  runner.onAfterRunTask = (test) => {
    catchingFaults(() => close(test));
    catchingFaults(() => noteEndOf(test));
    return onAfterRunTask.call(runner, test);
  };
}

/** Those of our options that the suites around the test which is being added have. Vitest passes on what it does not know. */
function optionsOfSuite(): TestOptions | undefined {
  const { clock, now, patience } = (TestRunner.getCurrentSuite()?.options ?? {}) as TestOptions;
  return (clock ?? now ?? patience) === undefined ? undefined : { clock, now, patience };
}

/** Opens the guard early enough for the user's own `aroundEach` hooks to run in its scope. */
async function aroundEach(runTest: () => Promise<void>, { task }: TestContext): Promise<void> {
  const guard = open(task);
  if (!guard) return runTest();
  await guard.scope.run(runTest);
  // One of those hooks may have failed before it ran the test.
  const errors = await guard.finish(false);
  if (errors.length > 0) throw combine(errors);
}

function declared(test: Test): DeclaredTest | undefined {
  const declaration = entries.get(test)?.declaration;
  return declaration && { name: titlesOf(test).join(' > '), file: test.file.filepath, declaration };
}

/** Opens the guard of a try, unless the test has none or it is already open. */
function open(test: Test): GuardedTest | undefined {
  const entry = entries.get(test);
  if (!entry || (entry.guard?.scope.isOpen && !finishEarlierTry(test))) return undefined;
  const guard = (entry.guard = session.openTest({
    ...(declared(test) as DeclaredTest),
    titles: titlesOf(test),
    realm: globalThis,
    isRetry: entry.guard !== undefined,
    project: test.file.projectName,
    reporterShowsCode: true,
    runnerHandles: () => false,
    ...errorRules,
    afterFile: errorRules,
    interrupt: (error) => entry.interrupt?.(error),
  }));
  if (!guard) return undefined;
  whenFinished(test, async () => {
    endTeardown(entry);
    entry.hasOwnFailure = (test.result?.errors?.length ?? 0) > entry.errorsGiven;
    failWith(test, await guard.finish(test.result?.state === 'pass' && !test.fails));
  });
  return guard;
}

function watchTeardown(test: Test): void {
  const entry = entries.get(test);
  const scope = entry?.guard?.scope;
  if (entry && scope?.isOpen) entry.endTeardown ??= catchingFaults(() => beginTeardown(test, scope));
}

function endTeardown(entry: Entry): void {
  entry.endTeardown?.();
  entry.endTeardown = undefined;
}

/** Only Vitest can tell which errors its settings ignore, and it hears of none while another listener is there. */
function isLeftToFilter({ event }: UncaughtError): boolean {
  const isLeft = hasErrorFilter && mainProcess.listenerCount(event) === 1;
  if (isLeft) emitEvent({ type: 'filtered' });
  return isLeft;
}

/** Lets go of a test that will not run again. */
function close(test: Test): void {
  const entry = entries.get(test);
  if (!entries.delete(test) || !entry?.guard) return;
  // A round may run a test again after its verdict.
  if (session.round()) entries.set(test, { ...entry, guard: undefined, endTeardown: undefined, errorsGiven: 0 });
  endTeardown(entry);
  session.decide(entry.declaration, verdictOf(test, entry), test.result?.errors?.[0]);
  leaveContext();
  test.result?.errors?.forEach(hideOwnFrames);
  if (test.result?.state === 'fail') annotate(test.result.errors?.[0], entry.guard.clockNote());
  dropAbortListeners(test);
}

function verdictOf({ result, fails }: Test, { hasOwnFailure }: Entry): Verdict {
  if (result?.state !== 'pass') return result?.state === 'fail' ? 'failed' : 'skipped';
  return !fails ? 'passed' : hasOwnFailure ? 'failed as expected' : 'failed late as expected';
}

function runBody(test: Test): Promise<void> {
  const body = TestRunner.getTestFn(test);
  const entry = entries.get(test);
  const guard = entry?.guard;
  if (!guard) return Promise.resolve(body());
  return new Promise<void>((resolve, reject) => {
    entry.interrupt = reject;
    guard.beginBody(false, () => test.timeout);
    Promise.resolve(body()).then(resolve, reject);
  }).catch((error: unknown) => endFailedBody(test, guard, error));
}

/** Vitest would go straight to `afterEach`. */
async function endFailedBody(test: Test, guard: GuardedTest, error: unknown): Promise<never> {
  catchingFaults(() => nameLineOfMatcher(guard, error));
  explainTimeout(error, guard.step);
  const late = await outsideScope(() => guard.endBody(false));
  watchTeardown(test);
  const endsEarly = endsTestEarly(error) && !guard.isObserving;
  failWith(test, late, endsEarly || isPending(test) ? [] : [error].flat());
  try {
    if (endsEarly) test.context.skip(error.message);
    throw error;
  } finally {
    await finishIfSkipping(test);
  }
}

/** Throws the guard's `errors`, if there are any, after the test's `own`. Vitest reports each error of an array. */
function failWith(test: Test, errors: unknown[], own: unknown[] = []): void {
  const entry = entries.get(test);
  if (errors.length === 0) return;
  if (entry) entry.errorsGiven += errors.length;
  // A failure outranks a skip.
  cancelPending(test);
  throw [...own, ...errors];
}
