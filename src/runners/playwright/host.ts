// The guard in a worker. Begin here, then read `test-run.ts`, which follows one try of a test. `expect.ts` and `browser.ts`
// observe the calls that have to be awaited, and `calls.ts` judges them.
// @build entry
import { mainProcess } from '../../node/index.js';
import { Object, Promise } from '../../platform/builtins.js';
import { threadSingleton } from '../../platform/index.js';
import { emitEvent } from '../../report/index.js';
import { addLibrary, afterAssigning, session } from '../session.js';
import { observeBrowser } from './browser.js';
import { playwrightLibrary } from './excuses.js';
import { observeExpect } from './expect.js';
import { onFreshStack } from './fresh-stack.js';
import { loadPlaywright, requireMethods, type TestInfo, type Worker } from './internals.js';
import { toSentError } from './messages.js';
import { TestFiles } from './test-files.js';
import { TestRun } from './test-run.js';
import { createWrapper } from './wrapper.js';

let current: TestRun | undefined;

/** To be called before the worker is made. */
export function installPlaywrightHost(folder: string): void {
  const playwright = loadPlaywright(folder);
  session.install(globalThis);
  addLibrary(playwrightLibrary);
  const wrap = createWrapper(folder);
  observeExpect(playwright, wrap);
  observeBrowser(playwright.connection, wrap);
  const files = new TestFiles(playwright);
  afterAssigning(playwright.ProcessRunner.prototype, '_fixtureRunner', (worker) =>
    patchWorker(worker as Worker, files),
  );
}

function patchWorker(worker: Worker, files: TestFiles): void {
  requireMethods(worker, '_runTest', '_runEachHooksForSuites', '_stop', 'gracefullyClose', 'unhandledError');
  requireMethods(worker._fixtureRunner, 'teardownScope');
  const { _runTest, _runEachHooksForSuites, gracefullyClose, dispatchEvent, _fixtureRunner: fixtures } = worker;
  const { teardownScope } = fixtures;

  const failRun = (error: Error): boolean => {
    worker.dispatchEvent('teardownErrors', { fatalErrors: [toSentError(error)] });
    return true;
  };
  const endFile = (): Promise<void> => files.end().then((errors) => errors.forEach(failRun));

  worker._runTest = (test, ...others) =>
    (files.isOpen(test._requireFile) ? Promise.resolve() : endFile()).then(() => {
      current = new TestRun(worker, test, files.declarationOf(test), failRun);
      return _runTest.call(worker, test, ...others);
    });

  worker.dispatchEvent = (name, params) => {
    if (worker._currentTest)
      threadSingleton('playwright-test-info', () => meetFirstTest(worker._currentTest as TestInfo));
    if (name === 'testEnd') {
      current?.decide();
      current = undefined;
    }
    dispatchEvent.call(worker, name, params);
  };

  // The `beforeAll` hooks have run by now, and no fixture of the test has.
  worker._runEachHooksForSuites = (suites, type, ...others) => {
    if (type === 'beforeEach') current?.open();
    return onFreshStack(_runEachHooksForSuites.bind(worker, suites, type, ...others));
  };

  // What comes next depends on whether the test has failed: `afterAll` hooks, a new worker, and keeping its trace.
  fixtures.teardownScope = (scope, testInfo, runnable) => {
    const tornDown = onFreshStack(teardownScope.bind(fixtures, scope, testInfo, runnable));
    const run = runnable.type === 'test' ? current : undefined;
    return run ? tornDown.finally(() => run.finish()) : tornDown;
  };

  worker.gracefullyClose = () =>
    worker
      ._stop()
      .then(endFile)
      .finally(() => gracefullyClose.call(worker));
}

/** The class of `testInfo` is not exported. */
function meetFirstTest(testInfo: TestInfo): true {
  requireMethods(testInfo, '_runWithTimeout', '_failWithError');
  const prototype = Object.getPrototypeOf(testInfo) as TestInfo;
  const { _runWithTimeout } = prototype;
  prototype._runWithTimeout = function (runnable, code) {
    const runTimed = (wrapped: () => unknown): Promise<void> =>
      _runWithTimeout.call(this, runnable, () => onFreshStack(wrapped));
    return current ? current.run(runnable, code, runTimed) : runTimed(code);
  };
  if (testInfo.config.reporter.some(([name]) => name === 'github'))
    emitEvent({ type: 'annotates', pid: mainProcess.ppid });
  return true;
}
