// @build entry
import type { TrackedScope } from '../../node/scope/tracked-scope.js';
import { Array, Promise, Set, WeakMap } from '../../platform/builtins.js';
import {
  catchingFaults,
  endsTestEarly,
  frameAt,
  hideOwnFrames,
  isThenable,
  locate,
  singletonIn,
  unsupported,
} from '../../platform/index.js';
import { commandSettings } from '../../report/index.js';
import { isAssertion } from '../../scope/index.js';
import { hideCommand } from '../environment.js';
import {
  annotate,
  type Declaration,
  type DeclaredTest,
  failProcess,
  type GuardedTest,
  session,
  untimedRun,
  type Verdict,
} from '../session.js';
import {
  addCircusHandlers,
  type CircusBlock,
  type CircusEvent,
  type CircusHook,
  type CircusState,
  type CircusTest,
  mayRunAgain,
  protectFromTeardown,
  type Sandbox,
  type TestBody,
  testOfRunningHook,
  testPathIn,
  testsIn,
  titlesOf,
} from './circus.js';
import { lookForDetectors } from './detectors.js';
import { observeJestExpect } from './expect.js';
import { jestFacts } from './facts.js';
import { Hooks } from './hooks.js';
import { adaptJest29 } from './jest-29.js';
import { reportLateUses, watchLateUses } from './late-uses.js';
import { watchLoading } from './loading.js';
import { setFramesOfRegistration } from './registration.js';
import { watchRunEnd } from './run-end.js';
import { runningCircus, runsConcurrentTestsInPlace } from './running.js';
import { inScope } from './scoped-body.js';
import { asTestCode, watchTestCode } from './test-code.js';
import { withTimeoutNote } from './timeouts.js';

interface Running {
  readonly guard: GuardedTest;
  /** The user's function, which goes back into the test when it is done. */
  readonly body: TestBody;
  interrupt?: ((error: unknown) => void) | undefined;
  /** Kept until the test is done, so that the body's own error leads. */
  lateErrors: unknown[];
  /** For a concurrent test whose body circus has started ahead of its turn: what the guard makes of the body's end. */
  early?: Promise<unknown[]>;
}

/** Guards the tests of one file: all of them, or those that come through our API. */
export function installJestHost(sandbox: Sandbox, guardsAll: boolean): void {
  session.install(sandbox.realm, /[\\/]jest-runtime[\\/]/);
  const file = singletonIn(sandbox.realm, 'jest-host', () => new JestFile(sandbox));
  if (guardsAll && !file.guardsAll) watchLoading(testPathIn(sandbox.realm) ?? 'a file', sandbox.realm);
  file.guardsAll ||= guardsAll;
}

class JestFile {
  guardsAll = false;
  readonly #sandbox: Sandbox;
  /** By `asyncError`, which is all that the `add_test` event and the test have in common. */
  readonly #declarations = new WeakMap<Error, Declaration>();
  readonly #running = new WeakMap<CircusTest, Running>();
  readonly #hooks: Hooks;
  /** The tests that may run again, and so have their verdict only when the file ends. */
  readonly #undecided = new Set<CircusTest>();
  readonly #afterwards: [CircusTest, Error][] = [];
  /** What the guard has failed each early test with. Circus retries one without running its body again. */
  readonly #earlyErrors = new WeakMap<CircusTest, unknown[]>();
  #showCommand: (() => void) | undefined;
  #hasFinished = false;
  #defaultTimeout: number | undefined;

  constructor(sandbox: Sandbox) {
    const { realm, expect } = (this.#sandbox = sandbox);
    const { folder, version } = runningCircus();
    if (version.startsWith('29.')) adaptJest29(sandbox, folder);
    hideCommand(realm.process?.env ?? {});
    if (!observeJestExpect(expect, realm)) throw unsupported("the matchers of Jest's expect", jestFacts.supported);
    protectFromTeardown(realm.Date);
    watchRunEnd();
    watchLateUses(realm);
    watchTestCode();
    lookForDetectors();
    this.#hooks = new Hooks({
      realm,
      script: testPathIn(realm),
      guardsAll: () => this.guardsAll,
      timeoutOf: this.#timeoutOf,
    });
    addCircusHandlers(realm, this.#onEvent, (test, state) => this.#finish(test, state));
  }

  readonly #onEvent = (event: CircusEvent, state: CircusState): Promise<void> | void => {
    this.#defaultTimeout = state.testTimeout;
    switch (event.name) {
      case 'add_test':
        return this.#declare(event.asyncError, session.declare(this.guardsAll, this.#onEvent, this.#sandbox));
      case 'run_start':
        untimedRun()?.end();
        this.#showCommand = hideCommand();
        session.arrange<CircusBlock>(state.rootDescribeBlock, {
          listsIn: ({ children }) => (children ? [children] : []),
          testAt: (test) => this.#declared(test as CircusTest),
        });
        return runsConcurrentTestsInPlace()
          ? undefined
          : testsIn(state.rootDescribeBlock).forEach(this.#catchEarlyStart);
      case 'test_started':
        return this.#open(event.test);
      case 'hook_start':
        // Early versions of 29 have no `test_started`. Circus gives every file a `beforeEach` of its own.
        if (event.hook.type === 'beforeEach' && state.currentlyRunningTest?.concurrent === false)
          this.#open(state.currentlyRunningTest);
        return this.#hooks.prepare(event.hook, () => this.#scopeOf(testOfRunningHook(this.#sandbox.realm, state)));
      case 'test_fn_start':
        return this.#scopeBody(event.test);
      case 'hook_success':
      case 'hook_failure':
        return this.#hooks.end(event, this.#scopeOf(event.test));
      case 'test_fn_failure':
        // Now, because Jest turns the errors of node:assert into text before the test is done.
        hideOwnFrames(event.error);
        event.error = withTimeoutNote(event.error, this.#running.get(event.test)?.guard.step, event.test.asyncError);
        return this.#endBody(event);
      case 'test_fn_success':
        return this.#endBody(event);
      case 'run_finish':
        return session.holdObserved(asTestCode)?.then(() => this.#endFile(state)) ?? this.#endFile(state);
    }
  };

  readonly #timeoutOf = ({ timeout }: CircusTest | CircusHook): number | undefined => timeout || this.#defaultTimeout;

  #declare(asyncError: Error, declaration: Declaration | undefined): void {
    if (!declaration) return;
    this.#declarations.set(asyncError, declaration);
    // Jest takes the test's location from this stack, whose top frame would be ours.
    const location = declaration.isOurs && declaration.sites[0] && locate(declaration.sites[0]);
    if (location) setFramesOfRegistration(asyncError, [frameAt(location)]);
  }

  #declared(test: CircusTest): DeclaredTest | undefined {
    const declaration = this.#declarations.get(test.asyncError);
    return declaration && { name: titlesOf(test).join(' '), file: testPathIn(this.#sandbox.realm), declaration };
  }

  #open(test: CircusTest): void {
    const declared = this.#declared(test);
    if (!declared || this.#running.has(test) || this.#earlyErrors.has(test)) return;
    // A round may run a test again after its verdict.
    if (session.round() && test.invocations > 1) test.errors = [];
    const guard = session.openTest({
      ...declared,
      titles: titlesOf(test),
      realm: this.#sandbox.realm,
      isRetry: test.invocations > 1,
      reporterShowsCode: true,
      retriesUncaught: true,
      judgesBeforeTicks: true,
      stopsTimersAtEnd: 'document' in this.#sandbox.realm,
      // Circus would blame the test whose turn it is.
      runnerHandles: ({ event, isInContext }) =>
        event === 'uncaughtException' && isInContext && !this.#running.get(test)?.early,
      // Jest collects the results when the file ends, so until then the guilty test itself can still fail.
      reportAfterwards: (error) => !this.#hasFinished && this.#afterwards.push([test, error]) > 0,
      interrupt: (error) => this.#running.get(test)?.interrupt?.(error),
    });
    if (guard) this.#running.set(test, { guard, body: test.fn, lateErrors: [] });
  }

  /** Opens the guard of a concurrent test when circus calls its body, which is before any event of the test. */
  readonly #catchEarlyStart = (test: CircusTest): void => {
    if (!test.concurrent || !this.#declarations.has(test.asyncError)) return;
    const body = test.fn;
    test.fn = () => {
      this.#open(test);
      const run = this.#running.get(test);
      if (!run) return body.call(undefined);
      const { guard } = run;
      this.#earlyErrors.set(test, []);
      const result = new Promise((resolve, reject) => {
        if (!guard.isObserving) run.interrupt = reject;
        guard.beginBody(false, () => this.#timeoutOf(test));
        Promise.resolve(guard.scope.run(() => body.call(undefined))).then(resolve, reject);
      });
      run.early = result.then(
        () => guard.endBody(!test.failing),
        () => guard.endBody(false),
      );
      return result;
    };
  };

  #scopeOf(test: CircusTest | undefined): TrackedScope | undefined {
    return test && this.#running.get(test)?.guard.scope;
  }

  #scopeBody(test: CircusTest): void {
    const run = this.#running.get(test);
    if (!run || run.early) return;
    test.fn = inScope(
      test.fn,
      () => run.guard.scope,
      (call, ...args) => {
        run.interrupt = args[0];
        run.guard.beginBody(args.length > 0, () => this.#timeoutOf(test));
        const result = call(...args);
        if (run.guard.isObserving) return result;
        // Jest refuses any result but a promise.
        if (!isThenable(result)) return isAssertion(result) ? undefined : result;
        return new Promise((resolve, reject) => {
          run.interrupt = reject;
          result.then(resolve, reject);
        });
      },
    );
  }

  /** Circus awaits its handlers outside the test's timeout. */
  async #endBody({ name, test }: Extract<CircusEvent, { test: CircusTest }>): Promise<void> {
    const run = this.#running.get(test);
    const hasPassed = name === 'test_fn_success' && !test.failing && test.errors.length === 0;
    if (!run) return;
    // An early body that has timed out may never end. Any other has ended by now.
    const hasEndedEarly = run.early !== undefined && run.guard.scope.bodyEnded;
    run.lateErrors = (await (hasEndedEarly ? run.early : run.guard.endBody(hasPassed))) ?? [];
  }

  async #finish(test: CircusTest, state: CircusState): Promise<void> {
    const run = this.#running.get(test);
    if (!run) return void test.errors.push(...(this.#earlyErrors.get(test) ?? []));
    const errors = await asTestCode(() => run.guard.finish(test.errors.length === 0 && !test.failing));
    this.#running.delete(test);
    const given = run.guard.isObserving ? [] : [...run.lateErrors, ...errors];
    if (run.early) this.#earlyErrors.set(test, given);
    else test.fn = run.body;
    if (!run.guard.isObserving) addErrors(test, given);
    if (test.errors.length > 0) annotate(thrownIn(test.errors[0]), run.guard.clockNote());
    this.#undecided.add(test);
    if (!mayRunAgain(test, state, this.#sandbox.realm)) this.#decide(test);
  }

  #decide(test: CircusTest): void {
    const declaration = this.#declarations.get(test.asyncError);
    this.#undecided.delete(test);
    // Something other than circus may yet run a failed test again.
    if (test.errors.length === 0 && !session.round()) this.#declarations.delete(test.asyncError);
    if (declaration) session.decide(declaration, verdictOf(test), thrownIn(test.errors[0]));
  }

  #endFile(state: CircusState): void {
    this.#hasFinished = true;
    // In watch mode, this process may start workers for the next run.
    this.#showCommand?.();
    for (const [test, error] of this.#afterwards.splice(0)) {
      test.errors.push(error);
      test.status = 'done';
    }
    for (const test of this.#undecided) this.#decide(test);
    catchingFaults(reportLateUses);
    session.listTests(testPathIn(this.#sandbox.realm), () =>
      testsIn(state.rootDescribeBlock).map((test) => ({ titles: titlesOf(test), mayHideTests: false })),
    );
    // Circus heads these with "Test suite failed to run", which is untrue, so the command reports them where it can.
    if (commandSettings().eventFile) session.endFile().forEach(failProcess);
    else state.unhandledErrors.push(...session.endFile());
  }
}

function addErrors(test: CircusTest, errors: unknown[]): void {
  const thrown = test.errors.map(thrownIn);
  // A late failure is the failure that `test.failing` asks for, so circus's complaint that it passed is void.
  const isExpected = test.failing && errors.length === 1 && thrown.includes(test.asyncError);
  const isVoid = (error: unknown): boolean =>
    endsTestEarly(error) || (errors.length > 0 && error === test.asyncError && test.failing);
  test.errors = [...test.errors.filter((entry) => !isVoid(thrownIn(entry))), ...(isExpected ? [] : errors)];
  test.errors.map(thrownIn).forEach(hideOwnFrames);
  if (thrown.some(endsTestEarly) && test.errors.length === 0) test.status = 'skip';
}

function verdictOf({ errors, status, failing }: CircusTest): Verdict {
  if (errors.length > 0) return 'failed';
  return status === 'skip' ? 'skipped' : failing ? 'failed late as expected' : 'passed';
}

/** Circus pairs most errors with the stack of the test's registration. */
function thrownIn(entry: unknown): unknown {
  return Array.isArray(entry) ? entry[0] : entry;
}
