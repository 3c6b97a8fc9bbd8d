import { type Declaration, declarationNow } from '../../guard/declaration.js';
import { GuardedTest } from '../../guard/guarded-test.js';
import { forgetRun, installGuard } from '../../guard/install.js';
import { type JestExpect, observeJestExpect } from '../../guard/observers/jest-expect.js';
import { isAssertion } from '../../scope/assertion.js';
import { locate } from '../../scope/call-sites.js';
import { endsTestEarly, unsupported } from '../../scope/errors.js';
import { codeOf, isThenable } from '../../scope/kinds.js';
import { sharedIn } from '../../scope/shared.js';
import { andThen, type Soon } from '../../scope/soon.js';
import { passToRunner } from '../../scope/strays.js';
import { frameAt, hideOwnFrames, withFrames } from '../../scope/traces.js';
import { supported } from '../supported.js';
import {
  addCircusHandlers,
  type CircusEvent,
  type CircusState,
  type CircusTest,
  fullNameOf,
  hasRetriesLeft,
  isInRetriedSuite,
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
  #hasAfterEach = false;
  #hasFinished = false;

  constructor(sandbox: Sandbox) {
    const { realm, expect } = (this.#sandbox = sandbox);
    if (!observeJestExpect(expect, realm)) throw unsupported("the matchers of Jest's expect", supported.jest.text);
    addCircusHandlers(realm, this.#onEvent, (test, state) => this.#finish(test, state));
  }

  readonly #onEvent = (event: CircusEvent, state: CircusState): Soon<void> => {
    switch (event.name) {
      case 'add_test':
        return this.#declare(event.asyncError, declarationNow(this.guardsAll, this.#onEvent, 11));
      case 'test_started':
        return this.#open(event.test, state);
      case 'hook_start':
        this.#hasAfterEach ||= event.hook.type === 'afterEach';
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
        this.#hasFinished = true;
        forgetRun();
    }
  };

  #declare(asyncError: Error, declaration: Declaration | undefined): void {
    if (!declaration) return;
    this.#declarations.set(asyncError, declaration);
    // Jest takes the test's location from this stack, whose top frame would be ours.
    const location = declaration.isOurs && declaration.site && locate(declaration.site, this.#sandbox.realm);
    if (location) withFrames(asyncError, [frameAt(location)]);
  }

  #open(test: CircusTest, state: CircusState): void {
    const declaration = this.#declarations.get(test.asyncError);
    if (!declaration) return;
    const { realm, createRequire } = this.#sandbox;
    const guard = new GuardedTest({
      name: () => fullNameOf(test),
      declaration,
      code: codeOf(test.fn),
      realm,
      createRequire,
      isRetry: test.invocations > 1,
      reporterShowsCode: true,
      isFailureFinal: () => !test.failing && !isInRetriedSuite(test, state) && !hasRetriesLeft(test, realm),
      runnerHandles: ({ event, isInContext }) => event === 'uncaughtException' && isInContext,
      // Jest collects the results when the file ends, so until then the guilty test itself can still fail.
      reportAfterwards: (error) =>
        this.#hasFinished ? passToRunner('uncaughtException', error) : test.errors.push(error),
      interrupt: (error) => this.#running.get(test)?.interrupt?.(error),
    });
    this.#running.set(test, { guard, body: test.fn, lateErrors: [] });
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
  #endBody({ name, test }: Extract<CircusEvent, { test: CircusTest }>): Soon<void> {
    const run = this.#running.get(test);
    const hasPassed = name === 'test_fn_success' && !test.failing && test.errors.length === 0;
    return run && andThen(run.guard.endBody(hasPassed), (errors) => void (run.lateErrors = errors));
  }

  #finish(test: CircusTest, state: CircusState): Soon<void> {
    const run = this.#running.get(test);
    if (!run) return;
    return andThen(run.guard.finish(test.errors.length === 0, this.#hasAfterEach), (errors) => {
      this.#running.delete(test);
      test.fn = run.body;
      if (test.errors.length + run.lateErrors.length + errors.length > 0) giveVerdict(test, run.lateErrors, errors);
      else if (!isInRetriedSuite(test, state)) this.#declarations.delete(test.asyncError);
    });
  }
}

function giveVerdict(test: CircusTest, lateErrors: unknown[], findings: unknown[]): void {
  const endedEarly = test.errors.some((entry) => endsTestEarly(thrownIn(entry)));
  test.errors = test.errors.filter((entry) => !endsTestEarly(thrownIn(entry)));
  if (!test.failing) test.errors.push(...lateErrors);
  // A late failure is the failure that `test.failing` asks for, so circus's complaint that it passed is void.
  else if (lateErrors.length > 0) test.errors = test.errors.filter((entry) => thrownIn(entry) !== test.asyncError);
  test.errors.push(...findings);
  test.errors.map(thrownIn).forEach(hideOwnFrames);
  if (endedEarly && test.errors.length === 0) test.status = 'skip';
}

/** Circus pairs most errors with the stack of the test's registration. */
function thrownIn(entry: unknown): unknown {
  return Array.isArray(entry) ? entry[0] : entry;
}
