import { mainProcess } from '../../node/index.js';
import type { TrackedScope } from '../../node/scope/tracked-scope.js';
import { Error, JSON, Object } from '../../platform/builtins.js';
import { catchingFaults, framesOf, isError, peek } from '../../platform/index.js';
import { settingsOf } from '../../scope/index.js';
import { annotate, type Declaration, type GuardedTest, type HookRun, session, type Step } from '../session.js';
import { BrowserWork } from './browser.js';
import { Calls } from './calls.js';
import { onFreshStack } from './fresh-stack.js';
import type { Runnable, TestCase, TestInfo, Worker } from './internals.js';
import { toSentError } from './messages.js';
import { titlesOf } from './test-files.js';

type Code = () => unknown;

/** Runs code under Playwright's timeout, and enters what it throws in the test's result. */
type RunTimed = (code: Code) => Promise<void>;

interface Guarded {
  readonly guard: GuardedTest;
  readonly calls: Calls;
  readonly browser: BrowserWork;
}

/** One try of one test, with the `beforeAll` and `afterAll` hooks that Playwright runs as part of it. */
export class TestRun {
  readonly #worker: Worker;
  readonly #test: TestCase;
  readonly #declaration: Declaration;
  readonly #failRun: (error: Error) => boolean;
  #testInfo: TestInfo | undefined;
  /** From before the first `beforeEach` until the fixtures have been torn down. */
  #guarded: Guarded | undefined;
  #hasBegunBody = false;
  /** How many of the test's errors are ours. */
  #errorsAdded = 0;

  constructor(worker: Worker, test: TestCase, declaration: Declaration, failRun: (error: Error) => boolean) {
    this.#worker = worker;
    this.#test = test;
    this.#declaration = declaration;
    this.#failRun = failRun;
  }

  open(): void {
    const worker = this.#worker;
    const testInfo = (this.#testInfo = worker._currentTest as TestInfo);
    const [file, titles] = [this.#test._requireFile, titlesOf(this.#test)];
    if (settingsOf(globalThis, file).clock === 'virtual') worker.dispatchEvent('whenready.virtualClock', { file });
    const guard = session.openTest({
      id: JSON.stringify([mainProcess.ppid, file, titles, testInfo.repeatEachIndex]),
      name: titles.join(' › '),
      titles,
      file,
      project: testInfo.project.name,
      declaration: this.#declaration,
      realm: globalThis,
      isRetry: testInfo.retry > 0,
      reporterShowsCode: true,
      retriesUncaught: true,
      // It ends the body at once. After an error in a route handler, the page might otherwise wait until the timeout.
      runnerHandles: () => true,
      // An error that Playwright would see may be the very failure that a `test.fail` expects.
      leavesAlone: () => testInfo.expectedStatus === 'failed' && this.#guarded !== undefined,
      reportAfterwards: this.#failRun,
      afterFile: { reportAfterwards: this.#failRun },
      interrupt: (error) => worker.unhandledError(error),
    });
    this.#guarded = guard && { guard, calls: new Calls(guard), browser: new BrowserWork(guard.scope) };
  }

  /** Runs a hook, a phase of a fixture, the body, or some code of Playwright's own. */
  run(runnable: Runnable, code: Code, runTimed: RunTimed): Promise<void> {
    const { type, fixture, slot } = runnable;
    const guarded = this.#guarded;
    if (fixture) {
      const scope = this.#setsUpUsersFixture(fixture) ? guarded?.guard.scope : undefined;
      return runTimed(scope ? inContext(scope, code) : code);
    }
    if (/^(?:before|after)(?:Each|All)$/.test(type)) return this.#runHook(runnable, code, runTimed);
    const isBody = guarded && type === 'test' && !slot && !this.#hasBegunBody;
    return isBody ? this.#runBody(guarded, code, runTimed) : runTimed(code);
  }

  finish(): Promise<void> | undefined {
    const guarded = this.#guarded;
    if (!guarded) return undefined;
    const { guard, calls, browser } = guarded;
    this.#guarded = undefined;
    browser.end();
    this.#reportCalls(guarded);
    calls.close();
    const testInfo = this.#testInfo as TestInfo;
    const { expectedStatus } = testInfo;
    const hasOwnFailure = this.#errorsAdded ? testInfo.errors.length > this.#errorsAdded : testInfo.status !== 'passed';
    return guard.finish(this.#hasPassed()).then((errors) => {
      // A plain run has its verdict by now. Neither what comes in the hold nor a finding may be the failure that it expects.
      testInfo.expectedStatus = expectedStatus;
      if (expectedStatus === 'failed' && testInfo.status === 'failed' && !hasOwnFailure) testInfo.status = 'passed';
      this.#fail(errors);
    });
  }

  decide(): void {
    const testInfo = this.#testInfo;
    if (!testInfo) return;
    const { status, expectedStatus, errors, retry, testId } = testInfo;
    const declaration = this.#declaration;
    if (status === 'skipped') return session.decide(declaration, 'skipped', undefined);
    if (status === expectedStatus)
      return session.decide(declaration, status === 'passed' ? 'passed' : 'failed as expected', undefined);
    if (retry >= this.#test.retries) return session.decide(declaration, 'failed', errors[0]);
    const unsettled = session.handOver(declaration).map(toSentError);
    if (unsettled.length > 0) this.#worker.dispatchEvent('whenready.unsettled', { testId, errors: unsettled });
  }

  /** What a worker's fixture starts outlasts the test. The teardown of a fixture goes on in the context of its set-up. */
  #setsUpUsersFixture(fixture: Runnable['fixture']): boolean {
    const instances = fixture?.location ? [...this.#worker._fixtureRunner.instanceForId.values()] : [];
    return instances.some((each) => each._setupDescription === fixture && each.registration.scope === 'test');
  }

  #runHook({ type, location }: Runnable, code: Code, runTimed: RunTimed): Promise<void> {
    const hook = session.openHook(this.#guarded?.guard.scope, true, {
      kind: type,
      realm: globalThis,
      takesDone: false,
      timeout: () => undefined,
      scripts: this.#declaration.sites.map(({ script }) => script),
      calls: () => (location ? [location] : []),
    });
    if (!hook) return runTimed(code);
    return this.#runStep(hook.step, inContext(hook, code), runTimed).finally(() => hook.end());
  }

  #runBody(guarded: Guarded, code: Code, runTimed: RunTimed): Promise<void> {
    const { guard } = guarded;
    this.#hasBegunBody = true;
    guard.beginBody();
    return this.#runStep(guard.step as Step, inContext(guard.scope, code), runTimed).finally(() => {
      // Playwright takes a screenshot, and keeps the video, of a test that has failed by now.
      this.#reportCalls(guarded);
      return guard.endBody(this.#hasPassed()).then((errors) => this.#fail(errors));
    });
  }

  #runStep(step: Step, code: Code, runTimed: RunTimed): Promise<void> {
    const testInfo = this.#worker._currentTest as TestInfo;
    const errorsBefore = testInfo.errors.length;
    return runTimed(code).finally(() => {
      const timeout = testInfo.errors.slice(errorsBefore).find(isTimeout);
      if (timeout && !isInCall(testInfo)) annotate(timeout, step.timeoutNote());
    });
  }

  #reportCalls({ guard, calls }: Guarded): void {
    const { status, expectedStatus } = this.#testInfo as TestInfo;
    if (expectedStatus !== 'passed' || status === 'interrupted') return;
    // They are reported for a test that has failed too, since they are often the cause.
    const errors = guard.report(catchingFaults(() => calls.takeFindings(status === 'failed')) ?? []);
    // A call that nothing awaits is going to fail as the page closes, which would only bury the cause.
    if (errors.length > 0) guard.scope.allowed.set('late-failure', []);
    this.#fail(errors);
  }

  #hasPassed(): boolean {
    return this.#testInfo?.status === 'passed' && this.#testInfo.expectedStatus === 'passed';
  }

  #fail(errors: readonly unknown[]): void {
    const testInfo = this.#testInfo as TestInfo;
    // For a `test.fail`, an error of ours would turn red into green. The ledger has them.
    if (testInfo.expectedStatus === 'failed') return;
    const before = testInfo.errors.length;
    for (const error of errors) testInfo._failWithError(withBareStack(error));
    this.#errorsAdded += testInfo.errors.length - before;
  }
}

function inContext(context: Pick<TrackedScope | HookRun, 'run'>, code: Code): Code {
  return () => context.run(() => onFreshStack(code));
}

function isTimeout(error: object): boolean {
  return /^\S*(?:Test|"\w+" hook) timeout of \d+ms exceeded/.test(String(peek(error, 'message')));
}

/** Whether the test is waiting for Playwright, which then tells of that call itself. */
function isInCall({ _stepMap }: TestInfo): boolean {
  return [..._stepMap.values()].some(
    ({ category, endWallTime }) => /^(?:pw:api|expect)$/.test(category) && !endWallTime,
  );
}

/** Playwright takes each line of a stack that ends in a position for a frame, also one of the message. */
function withBareStack(error: unknown): unknown {
  if (!isError(error)) return error;
  const { name, message, cause } = error;
  const frames = framesOf(error).map(({ text }) => text);
  const copy = new Error(message, cause === undefined ? undefined : { cause });
  return Object.assign(copy, { name, stack: frames.join('\n') });
}
