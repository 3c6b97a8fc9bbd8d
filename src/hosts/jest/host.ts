import '../traits.js';
import { type Declaration, declarationNow } from '../../guard/declaration.js';
import { GuardedTest } from '../../guard/guarded-test.js';
import { endRun, installGuard } from '../../guard/install.js';
import { enterVerdict, failProcess, type Verdict } from '../../guard/ledger.js';
import { type JestExpect, observeJestExpect } from '../../guard/observers/jest-expect.js';
import { commandSettings } from '../../guard/report/levels.js';
import { Array, Promise, Set, WeakMap, WeakSet } from '../../runtime/builtins.js';
import {
  endsTestEarly,
  frameAt,
  hideOwnFrames,
  isThenable,
  locate,
  sharedIn,
  unsupported,
  withFrames,
} from '../../runtime/index.js';
import { isAssertion } from '../../scope/assertion.js';
import { supported } from '../supported.js';
import {
  addCircusHandlers,
  type CircusEvent,
  type CircusState,
  type CircusTest,
  fullNameOf,
  mayRunAgain,
  protectFromTeardown,
  type TestBody,
  testOfRunningHook,
} from './circus.js';
import { inScope } from './scoped-body.js';

interface Running {
  readonly guard: GuardedTest;
  /** The user's function, which goes back into the test when it is done. */
  readonly body: TestBody;
  interrupt?: ((error: unknown) => void) | undefined;
  /** Kept until the test is done, so that the body's own error leads. */
  lateErrors: unknown[];
}

/** What the host, which runs outside, needs from a test file's sandbox. */
export interface Sandbox {
  readonly realm: typeof globalThis;
  readonly expect: JestExpect;
  readonly createRequire: (path: string) => (id: string) => unknown;
}

/** Guards the tests of one file: all of them, or those that come through our API. */
export function installJestHost(sandbox: Sandbox, guardsAll: boolean): void {
  installGuard(sandbox.realm, /[\\/]jest-runtime[\\/]/);
  sharedIn(sandbox.realm, 'jest-host', () => new JestFile(sandbox)).guardsAll ||= guardsAll;
}

class JestFile {
  guardsAll = false;
  readonly #sandbox: Sandbox;
  /** By `asyncError`, which is all that the `add_test` event and the test have in common. */
  readonly #declarations = new WeakMap<Error, Declaration>();
  readonly #running = new WeakMap<CircusTest, Running>();
  readonly #scoped = new WeakSet<TestBody>();
  /** The tests that may run again, and so have their verdict only when the file ends. */
  readonly #undecided = new Set<CircusTest>();
  readonly #afterwards: [CircusTest, Error][] = [];
  #hasFinished = false;

  constructor(sandbox: Sandbox) {
    const { realm, expect } = (this.#sandbox = sandbox);
    if (!observeJestExpect(expect, realm)) throw unsupported("the matchers of Jest's expect", supported.jest.text);
    protectFromTeardown(realm.Date);
    addCircusHandlers(realm, this.#onEvent, (test, state) => this.#finish(test, state));
  }

  readonly #onEvent = (event: CircusEvent, state: CircusState): Promise<void> | void => {
    switch (event.name) {
      case 'add_test':
        return this.#declare(event.asyncError, declarationNow(this.guardsAll, this.#onEvent, this.#sandbox));
      case 'test_started':
        return this.#open(event.test);
      case 'hook_start':
        return event.hook.type.endsWith('Each') ? this.#scopeHook(event.hook, state) : undefined;
      case 'test_fn_start':
        return this.#scopeBody(event.test);
      // Now, because Jest turns the errors of node:assert into text before the test is done.
      case 'hook_failure':
        return hideOwnFrames(event.error);
      case 'test_fn_failure':
        hideOwnFrames(event.error);
        return this.#endBody(event);
      case 'test_fn_success':
        return this.#endBody(event);
      case 'run_finish':
        this.#endFile(state);
    }
  };

  #declare(asyncError: Error, declaration: Declaration | undefined): void {
    if (!declaration) return;
    this.#declarations.set(asyncError, declaration);
    // Jest takes the test's location from this stack, whose top frame would be ours.
    const location = declaration.isOurs && declaration.sites[0] && locate(declaration.sites[0]);
    if (location) withFrames(asyncError, [frameAt(location)]);
  }

  #open(test: CircusTest): void {
    const declaration = this.#declarations.get(test.asyncError);
    if (!declaration) return;
    const guard = GuardedTest.open({
      name: fullNameOf(test),
      declaration,
      realm: this.#sandbox.realm,
      isRetry: test.invocations > 1,
      reporterShowsCode: true,
      retriesUncaught: true,
      runnerHandles: ({ event, isInContext }) => event === 'uncaughtException' && isInContext,
      // Jest collects the results when the file ends, so until then the guilty test itself can still fail.
      reportAfterwards: (error) => !this.#hasFinished && this.#afterwards.push([test, error]) > 0,
      interrupt: (error) => this.#running.get(test)?.interrupt?.(error),
    });
    if (guard) this.#running.set(test, { guard, body: test.fn, lateErrors: [] });
  }

  #scopeHook(hook: { fn: TestBody }, state: CircusState): void {
    if (this.#scoped.has(hook.fn)) return;
    hook.fn = inScope(hook.fn, () => {
      const test = testOfRunningHook(this.#sandbox.realm, state);
      return test && this.#running.get(test)?.guard.scope;
    });
    this.#scoped.add(hook.fn);
  }

  #scopeBody(test: CircusTest): void {
    const run = this.#running.get(test);
    if (!run) return;
    test.fn = inScope(
      test.fn,
      () => run.guard.scope,
      (call, ...args) => {
        run.interrupt = args[0];
        run.guard.beginBody();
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
    if (run) run.lateErrors = await run.guard.endBody(hasPassed);
  }

  async #finish(test: CircusTest, state: CircusState): Promise<void> {
    const run = this.#running.get(test);
    if (!run) return;
    const errors = await run.guard.finish(test.errors.length === 0 && !test.failing);
    this.#running.delete(test);
    test.fn = run.body;
    if (!run.guard.isObserving) addErrors(test, [...run.lateErrors, ...errors]);
    this.#undecided.add(test);
    if (!mayRunAgain(test, state, this.#sandbox.realm)) this.#decide(test);
  }

  #decide(test: CircusTest): void {
    const declaration = this.#declarations.get(test.asyncError);
    this.#undecided.delete(test);
    // Something other than circus may yet run a failed test again.
    if (test.errors.length === 0) this.#declarations.delete(test.asyncError);
    if (declaration) enterVerdict(declaration, verdictOf(test));
  }

  #endFile(state: CircusState): void {
    this.#hasFinished = true;
    for (const [test, error] of this.#afterwards.splice(0)) {
      test.errors.push(error);
      test.status = 'done';
    }
    for (const test of this.#undecided) this.#decide(test);
    // Circus heads these with "Test suite failed to run", which is untrue, so the command reports them where it can.
    if (commandSettings().tallyFile) endRun().forEach(failProcess);
    else state.unhandledErrors.push(...endRun());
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
