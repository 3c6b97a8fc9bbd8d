// The last step of a test's try, which Vitest 2 and 3.0 leave out for a test that skips itself.
import { Map } from '../../runtime/builtins.js';
import type { Runner, Test } from './internals.js';
import { vitestVersion } from './running.js';

type Finish = () => Promise<void>;

const leavesOutSkipped = /^(?:2|3\.0)\./.test(vitestVersion);

const unfinished = new Map<Test, Finish>();

export function whenFinished(test: Test, finish: Finish): void {
  if (leavesOutSkipped) unfinished.set(test, finish);
  // These run last to first, after `afterEach` and the fixtures and before `onTestFailed`.
  (test.onFinished ??= []).unshift(() => {
    unfinished.delete(test);
    return finish();
  });
}

/** Makes up for the step, ahead of whatever `runner` does next. */
export function finishSkippedTests(runner: Runner): void {
  if (!leavesOutSkipped) return;
  const { onBeforeRunTask, onAfterRunSuite } = runner;
  runner.onBeforeRunTask = async function (this: Runner, test) {
    await catchUp();
    return onBeforeRunTask.call(this, test);
  };
  runner.onAfterRunSuite = async function (this: Runner, suite) {
    await catchUp();
    return onAfterRunSuite.call(this, suite);
  };
}

async function catchUp(): Promise<void> {
  for (const [test, finish] of unfinished) {
    if (test.mode !== 'skip') continue;
    unfinished.delete(test);
    // The test has been reported. Its errors are in the ledger, which fails the run for them.
    await finish().catch(() => {});
  }
}
