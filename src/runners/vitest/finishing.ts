// The last step of a test's try. Vitest 2 to 3.1 leave it out for a test that skips itself, and early versions of 2 take
// it only after the last try.
import { Map } from '../../platform/builtins.js';
import { isPending, type Runner, type Test } from './internals.js';
import { vitestVersion } from './running.js';

type Finish = () => Promise<void>;

const mayLeaveOut = /^(?:2|3\.[01])\./.test(vitestVersion);

const unfinished = new Map<Test, Finish>();

export function whenFinished(test: Test, finish: Finish): void {
  if (mayLeaveOut) unfinished.set(test, finish);
  // These run last to first, after `afterEach` and the fixtures and before `onTestFailed`.
  (test.onFinished ??= []).unshift(() => {
    if (mayLeaveOut && unfinished.get(test) !== finish) return;
    unfinished.delete(test);
    return finish();
  });
}

/** Takes the step now, while it can still fail a test whose body has just skipped. */
export async function finishIfSkipping(test: Test): Promise<void> {
  if (isPending(test)) await take(test)?.();
}

/** Whether `test` has a try that was left unfinished. It then finishes beside the next, whose scope cannot wait. */
export function finishEarlierTry(test: Test): boolean {
  const hasOne = unfinished.has(test);
  if (hasOne) void finishLate(test);
  return hasOne;
}

/** Makes up for the step after a skip in a hook, ahead of whatever `runner` does next. */
export function finishSkippedTests(runner: Runner): void {
  if (!mayLeaveOut) return;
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
  for (const test of unfinished.keys()) if (test.mode === 'skip') await finishLate(test);
}

async function finishLate(test: Test): Promise<void> {
  // The try has been reported. Its errors are in the ledger, which fails the run for them.
  await take(test)?.().catch(() => {});
}

function take(test: Test): Finish | undefined {
  const finish = unfinished.get(test);
  unfinished.delete(test);
  return finish;
}
