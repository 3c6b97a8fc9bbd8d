// @build entry
import { process } from '../../node/builtins.js';
import { currentScope } from '../../node/scope/tracked-scope.js';
import { inFlight } from '../../node/work/index.js';
import { Object, Reflect, WeakMap, WeakSet } from '../../platform/builtins.js';
import {
  type Callable,
  catchingFaults,
  combine,
  endsTestEarly,
  hideOwnFrames,
  locate,
  peek,
  prefaced,
  singletonIn,
  threadSingleton,
} from '../../platform/index.js';
import { outsideScope } from '../../scope/index.js';
import { hideCommand } from '../environment.js';
import {
  annotate,
  type Declaration,
  type DeclaredTest,
  failRun,
  type GuardedTest,
  observeAssertImportsIn,
  session,
  stopWaitingFor,
  type Verdict,
} from '../session.js';
import { observeContextAssertions } from './context-assertions.js';
import {
  asTestFailure,
  endTeardown,
  isHook,
  isSuite,
  type NodeTest,
  testPrototypeOf,
  thrownBy,
  titlesOf,
} from './internals.js';
import { endOfHeldSubtests, noteSubtestRun, warnIfLate } from './late-subtests.js';
import { fileOfTest, listTests, mainScript } from './listing.js';
import { expectSuiteBody, noteTestRun, watchLoading, watchSuiteBody } from './loading.js';
import { checkTimeoutOf, watchTimeoutsAround } from './outer-timeouts.js';
import { arrangeStarts, exitIfLeftOut, exitOnceIdle } from './round.js';
import { clockNoteOf, endHook, noteHook, onRootRun, startHook, withTimeoutNote } from './timeouts.js';

const declarations = new WeakMap<NodeTest, Declaration>();
const guards = new WeakMap<NodeTest, GuardedTest>();
/** The tests that are meant to fail, and have done so by themselves. */
const failedByThemselves = new WeakSet<NodeTest>();
/** The hooks of a test are given its context, and nothing else that tells whose they are. */
const testsByHookArguments = new WeakMap<object, NodeTest>();

/** Stands in a test's `after` list so that node:test calls `runHook`, outside the test's timeout, even with no hooks. */
const emptyHook = { run(): void {}, error: null };

/** Guards the tests that come through our own API and their subtests, or with `guardsAll` every test from now on. */
export function installNodeHost(guardsAll: boolean): void {
  exitIfLeftOut();
  session.install(globalThis);
  const mode = threadSingleton('node-host', () => {
    const mode = { guardsAll: false };
    inFlight.observeResources('Test', function onTestAdded(resource) {
      const prototype = testPrototypeOf(resource);
      singletonIn(prototype, 'node-host', () => patchTest(prototype, mode));
      if (isHook(resource as NodeTest)) noteHook(resource as NodeTest, onTestAdded);
      if (Object.getPrototypeOf(resource) !== prototype) return;
      const declaration = session.declare(mode.guardsAll || currentScope() !== undefined, onTestAdded, {
        realm: globalThis,
      });
      if (declaration) declarations.set(resource as NodeTest, declaration);
    });
    return mode;
  });
  // Any other process may yet turn out to be a script that starts runners.
  if (process.env['NODE_TEST_CONTEXT']) threadSingleton('command-hidden', hideCommand);
  if (guardsAll) observeAssertImportsIn(process.argv.slice(1, 2));
  if (guardsAll && !mode.guardsAll) watchLoading(mainScript);
  mode.guardsAll ||= guardsAll;
}

function patchTest(prototype: NodeTest, mode: { readonly guardsAll: boolean }): void {
  const { getRunArgs, run, runHook, runInAsyncScope, postRun, fail } = prototype;

  if (session.round()) arrangeStarts(prototype, declared);

  prototype.getRunArgs = function (this: NodeTest) {
    const hookArguments = getRunArgs.call(this);
    observeContextAssertions(hookArguments.ctx);
    testsByHookArguments.set(hookArguments, this);
    return hookArguments;
  };

  prototype.run = function (this: NodeTest, ...args) {
    const declaration = this.parent && declarations.get(this);
    if (declaration && !guards.has(this)) open(this, declaration);
    if (guards.get(this)?.scope.clock?.shared) watchTimeoutsAround(this);
    if (!isHook(this)) noteTestRun(this);
    if (!this.parent && !isHook(this)) {
      checkTimeoutOf(this);
      onRootRun();
      catchingFaults(() => listTests(this));
    }
    const running = run.apply(this, args);
    const end = (): void => endHook(this);
    if (isHook(this)) running.then(end, end);
    else if (this.parent && guards.has(this.parent)) noteSubtestRun(this, running);
    return running;
  };

  prototype.fail = function (this: NodeTest, error) {
    if (this.error) return fail.call(this, error);
    const note = clockNoteOf(this);
    fail.call(this, withTimeoutNote(this, error, guards.get(this)?.step));
    if (note) annotate(thrownBy(this)[0], note);
  };

  // A test is an async resource, and calls its function, or a hook's, in the context in which that was registered.
  prototype.runInAsyncScope = function (this: NodeTest, fn, self, ...args) {
    if (isSuite(this)) {
      expectSuiteBody();
      return watchSuiteBody(runInAsyncScope.call(this, fn, self, ...args));
    }
    const ownGuard = guards.get(this);
    const guard = ownGuard ?? guardOfHook(this);
    const takesDone = args.length > 1;
    const hook = isHook(this) ? startHook(this, guard?.scope, mode.guardsAll, takesDone) : undefined;
    const context = hook ?? guard?.scope;
    if (!context) return runInAsyncScope.call(this, fn, self, ...args);
    ownGuard?.beginBody(takesDone, () => this.timeout ?? undefined);
    return runInAsyncScope.call(this, () => context.run((): unknown => Reflect.apply(fn as Callable, self, args)));
  };

  prototype.runHook = function (this: NodeTest, name, hookArguments) {
    if (name === 'after') checkTimeoutOf(this);
    const test = name.startsWith('after') ? testsByHookArguments.get(hookArguments) : undefined;
    const guard = test && guards.get(test);
    const runHooks = (): Promise<void> => runHook.call(this, name, hookArguments);
    if (!guard || (name === 'after' && test !== this)) return runHooks();
    if (!guard.isObserving) return runGuardedHooks(test, guard, name === 'after', runHooks);
    void guard.endBody(hasPassed(test));
    return runHooks();
  };

  prototype.postRun = function (this: NodeTest, ...args) {
    const [guard, declaration] = [guards.get(this), declarations.get(this)];
    if (!guard || !declaration) return postRun.apply(this, args);
    guards.delete(this);
    declarations.delete(this);
    // node:test keeps each test to the end, and a list that has grown is several times the size of an empty one.
    if (this.hooks.after.length === 1) this.hooks.after.length = 0;
    if (!this.passed && peek(this.error, 'failureType') !== 'subtestsFailed')
      annotate(thrownBy(this)[0], guard.clockNote());
    // A test is still open here if it is only observed, or was cancelled and so ran no hooks.
    const isPass = guard.isObserving && this.passed && hasPassed(this);
    if (guard.isObserving) void guard.endBody(isPass);
    const closing = guard.finish(isPass);
    const [verdict, failure] = [verdictOf(this), thrownBy(this)[0]];
    if (verdict === 'failed') exitOnceIdle();
    void closing.then((errors) => {
      if (errors.length > 0) failRun(prefaced(`The test "${this.name}" was cancelled.`, combine(errors)));
      session.decide(declaration, verdict, failure);
    });
    postRun.apply(this, args);
  };
}

/** Holds the test before its `afterEach` and `after` hooks, and again after the last of them. */
async function runGuardedHooks(
  test: NodeTest,
  guard: GuardedTest,
  areLast: boolean,
  runHooks: () => Promise<void>,
): Promise<void> {
  if (!guard.scope.bodyEnded && hasPassed(test))
    catchingFaults(() => warnIfLate(test, guards.get(test.parent as NodeTest)));
  await conclude(test, () => guard.endBody(hasPassed(test)));
  if (!areLast) return runHooks();
  let hooksPassed = false;
  try {
    await runHooks();
    hooksPassed = true;
  } finally {
    const held = endOfHeldSubtests(test, (subtest) => guards.get(subtest)?.scope.bodyEnded === true);
    if (held) await held;
    if (!guard.scope.work.isOver()) endTeardown(test);
    await conclude(test, () => guard.finish(hooksPassed && hasPassed(test)));
  }
}

function verdictOf(test: NodeTest): Verdict {
  if (test.skipped) return 'skipped';
  if (isTodo(test)) return 'todo';
  if (!test.passed) return 'failed';
  return !test.expectFailure
    ? 'passed'
    : failedByThemselves.has(test)
      ? 'failed as expected'
      : 'failed late as expected';
}

function isTodo({ isTodo: isOwnMark, parent }: NodeTest): boolean {
  return isOwnMark || (parent !== null && isTodo(parent));
}

function declared(test: NodeTest): DeclaredTest | undefined {
  const declaration = declarations.get(test);
  return declaration && { name: test.name, file: fileOfTest(test), mainScript, declaration };
}

function open(test: NodeTest, declaration: Declaration): void {
  threadSingleton('command-hidden', hideCommand);
  // node:test records its direct caller, which would be us.
  const location = declaration.isOurs && declaration.sites[0] && locate(declaration.sites[0]);
  if (location && test.loc)
    Object.assign(test.loc, { file: location.file, line: location.line, column: location.column });
  // The root is a Test too, made by the first call of `test`, and no sibling of the test that that call registered.
  const root = test.parent?.parent === null ? declarations.get(test.parent) : undefined;
  if (root && declarations.delete(test.parent as NodeTest)) stopWaitingFor(root);
  if (test.skipped || test.passedAttempt !== undefined) return;
  const guard = session.openTest({
    name: test.name,
    titles: titlesOf(test),
    file: fileOfTest(test),
    mainScript,
    hasNoTimeout: !Number.isFinite(test.timeout),
    declaration,
    realm: globalThis,
    outer: test.parent ? guards.get(test.parent) : undefined,
    isRetry: false,
    reporterShowsCode: false,
    waitsForWork: !process.execArgv.includes('--test-force-exit'),
    runnerHandles: ({ isInContext }) => isInContext,
    interrupt(error) {
      test.fail(asTestFailure(error));
      test.abortController.abort();
    },
  });
  if (!guard) return;
  guards.set(test, guard);
  if (!guard.isObserving) test.hooks.after.push(emptyHook);
}

/** A suite's `before` and `after` hooks get the suite's arguments, and so no guard. */
function guardOfHook(hook: NodeTest): GuardedTest | undefined {
  const test = hook.hookType === undefined ? undefined : testsByHookArguments.get(hook.getRunArgs());
  return test && guards.get(test);
}

function hasPassed(test: NodeTest): boolean {
  return !test.error && !test.skipped && !test.isTodo && !test.expectFailure;
}

/** Adds the errors of one of the guard's steps to the test's verdict. */
async function conclude(test: NodeTest, step: () => Promise<unknown[]>): Promise<void> {
  const [thrown] = thrownBy(test);
  hideOwnFrames(thrown);
  if (endsTestEarly(thrown)) {
    Object.assign(test, { error: null, passed: true });
    test.skip(thrown.message);
  }
  const errors = await outsideScope(step);
  if (errors.length === 0) return;
  // node:test has already failed a test that was meant to fail and has not so far.
  const own = peek(test.error, 'failureType') === 'expectedFailure' ? [] : thrownBy(test);
  // Its errors are in the ledger, and node:test overlooks the exit code of a file in which a todo has failed.
  if (isTodo(test) && own.length === 0 && guards.get(test)?.lateFailures.hasEntered) return;
  if (test.expectFailure && own.length > 0) failedByThemselves.add(test);
  const error = asTestFailure(combine([...own, ...errors]));
  Object.assign(test, { error: null, skipped: false });
  test.fail(error);
}
