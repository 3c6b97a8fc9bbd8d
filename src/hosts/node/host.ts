import { type Declaration, declarationNow } from '../../guard/declaration.js';
import { GuardedTest } from '../../guard/guarded-test.js';
import { installGuard } from '../../guard/install.js';
import { observeAssertImportsIn } from '../../guard/observers/assert-import.js';
import { stopWaitingFor } from '../../guard/siblings.js';
import { combine } from '../../guard/wording.js';
import { locate } from '../../scope/call-sites.js';
import { currentScope, outsideScope } from '../../scope/context.js';
import { endsTestEarly } from '../../scope/errors.js';
import { codeOf } from '../../scope/kinds.js';
import { shared, sharedIn } from '../../scope/shared.js';
import { andThen, type Soon } from '../../scope/soon.js';
import { passToRunner } from '../../scope/strays.js';
import { type Callable, hideOwnFrames } from '../../scope/traces.js';
import { observeResources } from '../../scope/work/tracker.js';
import { observeContextAssertions } from './context-assertions.js';
import { asTestFailure, type NodeTest, testPrototypeOf, thrownBy } from './internals.js';

const declarations = new WeakMap<NodeTest, Declaration>();
const guards = new WeakMap<NodeTest, GuardedTest>();
/** The hooks of a test are given its context, and nothing else that tells whose they are. */
const testsByHookArguments = new WeakMap<object, NodeTest>();

/** Stands in a test's `after` list so that node:test calls `runHook`, outside the test's timeout, even with no hooks. */
const emptyHook = { run(): void {}, error: null };

/** Guards the tests that come through our own API and their subtests, or with `guardsAll` every test from now on. */
export function installNodeHost(guardsAll: boolean): void {
  installGuard(globalThis);
  const mode = shared('node-host', () => {
    const mode = { guardsAll: false };
    observeResources('Test', function onTestAdded(resource) {
      const prototype = testPrototypeOf(resource);
      sharedIn(prototype, 'node-host', () => patchTest(prototype));
      if (Object.getPrototypeOf(resource) !== prototype) return;
      const declaration = declarationNow(mode.guardsAll || currentScope() !== undefined, onTestAdded, 10);
      if (declaration) declarations.set(resource as NodeTest, declaration);
    });
    return mode;
  });
  if (guardsAll) observeAssertImportsIn(process.argv.slice(1, 2));
  mode.guardsAll ||= guardsAll;
}

function patchTest(prototype: NodeTest): void {
  const { getRunArgs, run, runHook, runInAsyncScope, postRun } = prototype;

  prototype.getRunArgs = function (this: NodeTest) {
    const hookArguments = getRunArgs.call(this);
    observeContextAssertions(hookArguments.ctx);
    testsByHookArguments.set(hookArguments, this);
    return hookArguments;
  };

  prototype.run = function (this: NodeTest, ...args) {
    const declaration = this.parent && declarations.get(this);
    if (declaration && declarations.delete(this)) open(this, declaration);
    return run.apply(this, args);
  };

  // A test is an async resource, and calls its function, or a hook's, in the context in which that was registered.
  prototype.runInAsyncScope = function (this: NodeTest, fn, self, ...args) {
    const ownGuard = guards.get(this);
    const guard = ownGuard ?? guardOfHook(this);
    if (!guard) return runInAsyncScope.call(this, fn, self, ...args);
    ownGuard?.beginBody();
    return runInAsyncScope.call(this, () => guard.scope.run((): unknown => Reflect.apply(fn as Callable, self, args)));
  };

  prototype.runHook = function (this: NodeTest, name, hookArguments) {
    const test = name.startsWith('after') ? testsByHookArguments.get(hookArguments) : undefined;
    const guard = test && guards.get(test);
    const runHooks = (): Soon<void> => runHook.call(this, name, hookArguments);
    if (!guard || (name === 'after' && test !== this)) return runHooks();
    const hasHooks = test.hooks.after.length > 1 || Boolean(test.parent?.hooks.afterEach.length);
    const finish = (hooksPassed: boolean): Soon<void> =>
      conclude(test, () => guard.finish(hooksPassed && hasPassed(test), hasHooks));
    const afterBody = (): Soon<void> => {
      if (name === 'afterEach') return runHooks();
      if (!hasHooks) return finish(true);
      const rethrow = (error: unknown): Soon<void> => andThen(finish(false), () => Promise.reject(error));
      return Promise.resolve(runHooks()).then(() => finish(true), rethrow);
    };
    return andThen(
      conclude(test, () => guard.endBody(hasPassed(test))),
      afterBody,
    );
  };

  // A test that is cancelled before it starts, or by its parent, runs no hooks.
  prototype.postRun = function (this: NodeTest, ...args) {
    const guard = guards.get(this);
    guards.delete(this);
    // node:test keeps each test to the end, and a list that has grown is several times the size of an empty one.
    if (guard && this.hooks.after.length === 1) this.hooks.after.length = 0;
    if (guard?.scope.isOpen) {
      void andThen(guard.finish(false), (errors) =>
        errors.forEach((error) => passToRunner('uncaughtException', error)),
      );
    }
    postRun.apply(this, args);
  };
}

function open(test: NodeTest, declaration: Declaration): void {
  // node:test records its direct caller, which would be us.
  const location = declaration.isOurs && declaration.site && locate(declaration.site, globalThis);
  if (location && test.loc)
    Object.assign(test.loc, { file: location.file, line: location.line, column: location.column });
  // The root is a Test too, made by the first call of `test`, and no sibling of the test that that call registered.
  const root = test.parent?.parent === null ? declarations.get(test.parent) : undefined;
  if (root && declarations.delete(test.parent as NodeTest)) stopWaitingFor(root);
  if (test.skipped) return;
  const guard = new GuardedTest({
    name: () => test.name,
    declaration,
    code: codeOf(test.fn),
    realm: globalThis,
    outer: test.parent ? guards.get(test.parent) : undefined,
    isRetry: false,
    reporterShowsCode: false,
    isFailureFinal: () => !test.isTodo && !test.expectFailure,
    runnerHandles: ({ isInContext }) => isInContext,
    reportAfterwards: (error, { event, promise }) => passToRunner(event, error, promise),
    interrupt(error) {
      test.fail(asTestFailure(error));
      test.abortController.abort();
    },
  });
  guards.set(test, guard);
  test.hooks.after.push(emptyHook);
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
function conclude(test: NodeTest, step: () => Soon<unknown[]>): Soon<void> {
  const [thrown] = thrownBy(test);
  hideOwnFrames(thrown);
  if (endsTestEarly(thrown)) {
    Object.assign(test, { error: null, passed: true });
    test.skip(thrown.message);
  }
  return andThen(outsideScope(step), (errors) => {
    if (errors.length === 0) return;
    const error = asTestFailure(combine([...thrownBy(test), ...errors]));
    Object.assign(test, { error: null, skipped: false });
    test.fail(error);
  });
}
