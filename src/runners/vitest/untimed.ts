// What Vitest does not time: the loading of a file with its `describe` bodies, and the teardown of fixtures.
import { types } from '../../node/builtins.js';
import type { TrackedScope } from '../../node/scope/tracked-scope.js';
import { catchingFaults, shortPath, singletonIn } from '../../platform/index.js';
import { appendTo, beginLoading, beginUntimed, Step, untimedRun } from '../session.js';
import { isTimeoutMessage } from './hooks.js';
import type { Runner, Suite, Test } from './internals.js';

/** Setup files may load side by side, so they count as one. */
export function beginSetupFiles(): void {
  if (untimedRun()?.work.role !== 'loading') beginLoading('the setup files', globalThis);
}

/** Calls `load`, which imports `file`. The loading goes on until the file's suites have been collected. */
export function watchImport(runner: Runner, file: string, source: string, load: () => unknown): unknown {
  if (source === 'setup') beginSetupFiles();
  else beginLoading(file, globalThis);
  singletonIn(runner, 'loading', () => {
    // This goes on the instance, where Vitest has already put a wrapper of its own.
    const { onCollected } = runner;
    return (runner.onCollected = (files) => {
      files.forEach(endLoading);
      return onCollected?.call(runner, files);
    });
  });
  const result = load();
  if (types.isPromise(result)) result.then(expectSuiteBody, () => {});
  return result;
}

/** A `describe` body may return a promise that no line of it awaits. */
export function expectSuiteBody(): void {
  untimedRun()?.work.traceNextPromises();
}

export function endLoading(file: Suite): void {
  const run = untimedRun();
  if (run?.work.role === 'loading') run.end(file.result?.state === 'fail');
}

/** From the end of a test's body until its last clean-up. Gives the function to call then. */
export function beginTeardown(test: Test, scope: TrackedScope): () => void {
  scope.work.keepsWaits = true;
  scope.work.begin('teardown');
  const options = { label: `the teardown of ${scope.work.label}`, realm: globalThis, takesDone: false };
  const step = new Step(scope, { ...options, code: () => undefined, isUntimed: true });
  return () => {
    // Vitest does time the function that a hook returns, and that of `onTestFinished`.
    const error = test.result?.errors?.at(-1);
    if (error && isBareHookTimeout(error.message)) catchingFaults(() => appendTo(error as Error, step.timeoutNote()));
    step.end();
  };
}

/** Vitest's own two lines, to which nothing has been added. */
function isBareHookTimeout(message: unknown): boolean {
  return isTimeoutMessage(message) && /^Hook.*\n?.*$/.test(message);
}

/** For when `task` has ended. After the last of a file, its fixtures go on in the context of the tests that set them up. */
export function noteEndOf(task: Test | Suite): void {
  const { file } = task;
  const isToRun = (other: Test | Suite): boolean =>
    other !== task && other.mode === 'run' && (other.result?.state ?? 'run') === 'run';
  if (task === file) return untimedRun()?.end();
  if ((task.suite ?? file) !== file || file.tasks.findLast(isToRun)) return;
  const label = `the teardown of ${shortPath(file.filepath)}`;
  beginUntimed({ label, role: 'fixture', realm: globalThis, takesLeftovers: true });
}
