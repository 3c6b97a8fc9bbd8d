// Follows the tests of Vitest's browser mode. Its runner extends `TestRunner`, and calls the methods that are patched here.
import type { RunnerTestCase, TestContext } from 'vitest';
import { Promise, WeakMap } from '../../../platform/builtins.js';
import {
  beforeEachCall,
  captureTrace,
  emitWarning,
  endsTestEarly,
  errorAt,
  forward,
  hideOwnFrames,
  peek,
  prefaced,
  singletonIn,
  type Trace,
  unsupported,
} from '../../../platform/index.js';
import { assertionRan, settingsOf } from '../../../scope/index.js';
import { declaredCall, type ResolvedOptions, resolveOptions } from '../../../time/declaring.js';
import type { TestOptions } from '../../../time/test-options.js';
import { reportError } from '../../../web/browser/builtins.js';
import type { GuardedTest } from '../../../web/guarded-test.js';
import { stateful } from '../../../web/stateful.js';
import { SUPPORTED, vitest } from './running.js';

type Test = RunnerTestCase & { onFinished?: (() => Promise<void>)[]; result?: { pending?: boolean } };

/** `runTask` is a hook that Vitest calls if it is there. */
interface Runner {
  extendTaskContext(context: TestContext): TestContext;
  onBeforeTryTask(test: Test, ...rest: unknown[]): unknown;
  runTask?(test: Test): Promise<void>;
}

/** A test that is to be guarded. */
interface Entry {
  readonly options: ResolvedOptions;
  readonly trace: Trace;
  /** Whether it has come through our own `test` or a spec style, or has options of ours. */
  readonly isOurs: boolean;
  /** The errors that nothing caught in its tries so far. */
  readonly taken: unknown[];
  /** Of the try that is running. */
  guard?: GuardedTest | undefined;
}

const entries = new WeakMap<Test, Entry>();

const CONCURRENT = 'a browser cannot tell whose code is running when tests run at once';

/** Guards the tests that come through our own API, or with `guardsAll` every test from now on. */
export function installBrowserHost(guardsAll: boolean): void {
  const { TestRunner } = vitest as Partial<typeof vitest>;
  const prototype = TestRunner?.prototype as unknown as Runner | undefined;
  if (!prototype?.extendTaskContext || !prototype.onBeforeTryTask || !TestRunner?.getTestFn)
    throw unsupported("Vitest's TestRunner", SUPPORTED);
  stateful.installForwarders();
  singletonIn(prototype, 'vitest-host', () => patchRunner(prototype)).guardsAll ||= guardsAll;
}

function patchRunner(runner: Runner): { guardsAll: boolean } {
  const mode = { guardsAll: false };
  const { extendTaskContext, onBeforeTryTask } = runner;
  forward(vitest.chai.Assertion.prototype, 'assert', beforeEachCall(assertionRan));

  runner.extendTaskContext = function onTestAdded(this: Runner, context) {
    const call = declaredCall();
    // Vitest passes on the options of a suite that it does not know.
    const { clock, now, patience } = (vitest.TestRunner.getCurrentSuite().options ?? {}) as TestOptions;
    const isOurs = (call ?? clock ?? now ?? patience) !== undefined;
    if (isOurs || mode.guardsAll) {
      const trace = call ? { userSites: call.sites, caller: undefined } : captureTrace(onTestAdded);
      entries.set(context.task, {
        options: resolveOptions(call?.options ?? {}, { clock, now, patience }),
        trace,
        isOurs,
        taken: [],
      });
    }
    return extendTaskContext.call(this, context);
  };

  runner.onBeforeTryTask = function (this: Runner, test, ...rest) {
    const result = onBeforeTryTask.call(this, test, ...rest);
    const entry = entries.get(test);
    if (entry) entry.guard = open(test, entry);
    return result;
  };

  runner.runTask = runBody;
  return mode;
}

function open(test: Test, { options, trace, isOurs, taken }: Entry): GuardedTest | undefined {
  if (test.concurrent) {
    if (!isOurs) return void emitWarning(`whenready does not guard the concurrent test "${test.name}": ${CONCURRENT}.`);
    const fix = 'Fix: take `concurrent` or `parallel` off the test and its suite.';
    throw errorAt(trace, 'Error', `A concurrent test cannot be guarded or have a clock: ${CONCURRENT}.\n${fix}`);
  }
  const guard = new stateful.GuardedTest({
    ...options,
    clock: options.clock ?? settingsOf(globalThis).clock,
    name: test.name,
    trace,
    countAssertions: () => vitest.expect.getState().assertionCalls,
  });
  // These run last to first, after `afterEach` and the fixtures and before `onTestFailed`.
  (test.onFinished ??= []).unshift(async () => {
    const errors = await guard.finish(test.result?.state === 'pass' && !test.fails);
    taken.push(...guard.taken);
    keepRunRed(test, errors, taken);
    if (errors.length === 0) return;
    // A failure outranks a skip. Vitest reports each error of an array.
    if (test.result) test.result.pending = false;
    throw errors;
  });
  return guard;
}

/** Gives back to Vitest the errors that were `taken` from it, if a try that ends with `errors` leaves its test green. */
function keepRunRed({ name, fails, result }: Test, errors: readonly unknown[], taken: unknown[]): void {
  const isGreen = errors.length === 0 && result?.state !== 'fail';
  // The only failure of a test that is expected to fail is the expected one.
  if (fails ? errors.length + (result?.errors?.length ?? 0) <= 1 : !isGreen) return;
  const ending = fails
    ? 'is expected to fail, and does for another reason'
    : `${result?.pending ? 'was skipped' : 'passed'} on another try`;
  const lead = `The test "${name}" ${ending}. An error that nothing caught still fails the run.`;
  for (const error of taken.splice(0)) reportError(prefaced(lead, error));
}

function runBody(test: Test): Promise<void> {
  const body = vitest.TestRunner.getTestFn(test);
  const guard = entries.get(test)?.guard;
  if (!guard) return Promise.resolve(body());
  return guard.runBody(body).catch((error: unknown) => {
    if (endsTestEarly(error)) test.context.skip(error.message);
    hideOwnFrames(error);
    const isTimeout = /^Test timed out in \d+ms/.test(String(peek(error, 'message')));
    throw isTimeout ? [error, ...guard.explainTimeout()] : error;
  });
}
