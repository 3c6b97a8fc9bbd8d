// @build entry
import { natives } from '../../node/index.js';
import type { TrackedScope } from '../../node/scope/tracked-scope.js';
import { Promise, WeakMap } from '../../platform/builtins.js';
import { combine, endsTestEarly, hideOwnFrames, singletonIn } from '../../platform/index.js';
import { outsideScope } from '../../scope/index.js';
import { hideCommand } from '../environment.js';
import {
  annotate,
  appendTo,
  type Declaration,
  type DeclaredTest,
  type GuardedTest,
  observeAssertImportsIn,
  session,
} from '../session.js';
import { patchGlobalsCheck } from './global-leaks.js';
import { noteHookSites, startHook } from './hooks.js';
import {
  type Done,
  dropsRejections,
  isSkip,
  isTimeout,
  type Mocha,
  type MochaRunnable,
  type MochaRunner,
  type MochaSuite,
  runningMocha,
} from './internals.js';
import { failAfterwards, listenToWorkers, listTest, noteOptions, watchEnd } from './run-end.js';
import { beginRequiredFiles, watchGlobalFixtures, watchLoading, watchStart } from './untimed.js';

const declarations = new WeakMap<MochaRunnable, Declaration>();

/** The test between its first `beforeEach` and its last `afterEach`. Mocha runs one at a time. */
interface Active {
  readonly test: MochaRunnable;
  readonly declaration: Declaration;
  readonly guard: GuardedTest;
  readonly runner: MochaRunner;
  /** The errors of its verdict, from the end of its body until Mocha is given them. */
  heldErrors?: unknown[];
  hookError?: unknown;
}

let active: Active | undefined;

/** What the `afterEach` hooks ended with, when they have run ahead of Mocha's own call for them. */
let earlyAfterEach: { readonly run: Active; readonly ending: Parameters<Done> } | undefined;

/** Guards the tests that come through our own API, or with `guardsAll` every test from now on. */
export function installMochaHost(guardsAll: boolean): Mocha {
  session.install(globalThis);
  const mocha = runningMocha();
  const mode = singletonIn(mocha.Runner, 'mocha-host', () => patchMocha(mocha));
  if (guardsAll && !mode.guardsAll) beginRequiredFiles();
  mode.guardsAll ||= guardsAll;
  return mocha;
}

function patchMocha(mocha: Mocha): { guardsAll: boolean } {
  const { Runner, Runnable, Suite } = mocha;
  const { loadFilesAsync, run: start } = mocha.prototype;
  const mode = { guardsAll: false };
  const { addTest } = Suite.prototype;
  const { run } = Runnable.prototype;
  const { hookDown, hookUp, runSuite, runTest, run: runAll, fail, _uncaught } = Runner.prototype;

  const checkGlobalsNow = patchGlobalsCheck(Runner.prototype);
  noteHookSites(mocha);
  watchGlobalFixtures(mocha);

  mocha.prototype.loadFilesAsync = function (this: Mocha['prototype'], ...args) {
    observeAssertImportsIn(this.files);
    if (session.round()?.isHidden) this.bail(false);
    return watchLoading(this, () => loadFilesAsync.apply(this, args));
  };

  mocha.prototype.run = function (this: Mocha['prototype'], ...args) {
    listenToWorkers(this.options);
    noteOptions(this.options);
    if (session.round()?.isHidden && !this.options.isWorker) this.reporter('dot');
    return watchStart(this.options, () => start.apply(this, args));
  };

  Suite.prototype.addTest = function onTestAdded(this: MochaSuite, test) {
    const declaration = session.declare(mode.guardsAll, onTestAdded, { realm: globalThis });
    if (declaration) declarations.set(test, declaration);
    const suite = addTest.call(this, test);
    listTest(test);
    // The file is still loaded, since it may have hooks for all. A suite with no tests runs none of its own.
    if (test.file && session.round()?.keeps(test.file) === false) this.tests.pop();
    return suite;
  };

  Runnable.prototype.run = function (this: MochaRunnable, done) {
    const guard = active?.runner.currentRunnable === this ? active.guard : undefined;
    const hook = this.type === 'hook' ? startHook(this, guard?.scope, mode.guardsAll) : undefined;
    const context = hook ?? guard?.scope;
    if (!context) return run.call(this, done);
    if (!hook) guard?.beginBody(this.async > 0, () => this.timeout());
    // Only the user's function runs in the scope, so that Mocha's own timer is not traced.
    const { fn } = this;
    this.fn = inContext(fn, context);
    try {
      run.call(
        this,
        once((error) => {
          if (isTimeout(error)) appendTo(error, (hook ?? guard)?.step?.timeoutNote());
          if (hook && error && !isSkip(error)) annotate(error, guard?.clockNote() ?? hook.clock?.failureNote());
          if (hook && guard && active) active.hookError ??= error;
          hook?.end();
          hideOwnFrames(error);
          const skips = endsTestEarly(error) && guard?.scope.bodyEnded === false && !guard.isObserving;
          if (skips) this.pending = true;
          outsideScope(() => done(skips ? undefined : error));
        }),
      );
    } finally {
      this.fn = fn;
    }
  };

  Runner.prototype.run = function (this: MochaRunner, ...args) {
    hideCommand();
    session.arrange<MochaSuite | MochaRunnable>(this.suite, {
      listsIn: (node) => ('suites' in node ? [node.tests, node.suites] : []),
      testAt: (test) => declared(test as MochaRunnable),
    });
    watchEnd(this, args[1]?.options);
    return runAll.apply(this, args);
  };

  Runner.prototype.runSuite = function (this: MochaRunner, suite, done) {
    if (suite.parent) return runSuite.call(this, suite, done);
    runSuite.call(this, suite, (...ending) => {
      const held = session.holdObserved();
      if (held) void held.then(() => resume(done, ...ending));
      else done(...ending);
    });
  };

  Runner.prototype.hookDown = function (this: MochaRunner, name, done) {
    if (name === 'beforeEach' && this.test && !active && !this._opts?.dryRun) open(this, this.test);
    hookDown.call(this, name, done);
  };

  Runner.prototype.runTest = function (this: MochaRunner, done) {
    if (active?.runner !== this) return runTest.call(this, done);
    const runAfterEach = (): Promise<Parameters<Done>> =>
      new Promise((resolve) => hookUp.call(this, 'afterEach', (...result) => resolve(result)));
    runTest.call(this, (error) => {
      if (!active) return done(error);
      if (active.guard.isObserving) {
        void active.guard.endBody(!error && !active.test.pending);
        if (error && !isSkip(error)) annotate(error, active.guard.clockNote());
        return done(error);
      }
      const { test } = active;
      if (!error || test.pending || test.currentRetry() >= test.retries()) checkGlobalsNow(this, test);
      void conclude(active, error, runAfterEach).then((verdict) => resume(done, verdict));
    });
  };

  Runner.prototype.hookUp = function (this: MochaRunner, name, done) {
    const [result, run] = [earlyAfterEach, active];
    earlyAfterEach = undefined;
    if (result) {
      // A try that Mocha is going to repeat has no state.
      if (result.run.test.state || result.ending[0]) decide(result.run);
      return done(...result.ending);
    }
    if (run?.runner !== this) return hookUp.call(this, name, done);
    // The test is only observed, or its body never ran: a `beforeEach` hook failed or skipped it.
    hookUp.call(this, name, (...ending) => {
      const { guard, test } = run;
      const closing = guard.finish(test.state === 'passed' && !ending[0]);
      const goOn = (errors: unknown[]): void => {
        active = undefined;
        if (errors.length > 0) this.fail(test, combine(errors), true);
        decide(run);
        if (guard.isObserving) done(...ending);
        else resume(done, ...ending);
      };
      if (guard.isObserving) goOn([]);
      else void closing.then(goOn);
    });
  };

  // A second `done()`, a hook's `this.test.error()` and an error with no owner would each give a held test a second verdict.
  Runner.prototype.fail = function (this: MochaRunner, test, error, force) {
    if (!joinsVerdict(test, error)) fail.call(this, test, error, force);
  };

  Runner.prototype._uncaught = function (this: MochaRunner, error) {
    const isFailure = Boolean(error) && !isSkip(error) && !this.allowUncaught;
    if (!isFailure || !joinsVerdict(this.currentRunnable, error)) _uncaught.call(this, error);
  };
  return mode;
}

/** Mocha keeps the callback of each test to the end of the run. This one lets go of all that it holds once it is called. */
function once(callback: Done): Done {
  let pending: Done | undefined = callback;
  return (error) => {
    const call = pending;
    pending = undefined;
    call?.(error);
  };
}

function inContext(fn: MochaRunnable['fn'], context: Pick<TrackedScope, 'run'>): MochaRunnable['fn'] {
  return function (...args) {
    return context.run(() => fn.apply(this, args));
  };
}

function declared(test: MochaRunnable): DeclaredTest | undefined {
  const declaration = declarations.get(test.retriedTest() ?? test);
  return declaration && { name: test.fullTitle(), file: test.file, declaration };
}

function open(runner: MochaRunner, test: MochaRunnable): void {
  const known = declared(test);
  if (!known) return;
  // A round may run a test again after its verdict.
  if (session.round()) test.state = test.err = undefined;
  const guard = session.openTest({
    ...known,
    titles: test.titlePath(),
    hasNoTimeout: test.timeout() === 0,
    realm: globalThis,
    isRetry: test.retriedTest() !== undefined,
    reporterShowsCode: false,
    retriesUncaught: true,
    runnerHandles: ({ event }) => event === 'uncaughtException',
    leavesAlone: ({ error }) => isSkip(error),
    ignores: ({ event }) => event === 'unhandledRejection' && dropsRejections(runner),
    reportAfterwards: (error) => failAfterwards(runner, test, error),
    interrupt: (error) => runner.currentRunnable?.callback(error),
  });
  active = guard && { test, declaration: known.declaration, guard, runner };
}

/** Reports what Mocha has made of a test. One that a failed hook has cut off has no state. */
function decide({ test, declaration, runner, hookError }: Active): void {
  const { state } = test;
  session.decide(
    declaration,
    state === 'passed' ? 'passed' : state === 'pending' ? 'skipped' : 'failed',
    test.err ?? hookError,
  );
  // Unless it cleans up, Mocha may run the same tests again.
  if (state === 'passed' && runner._opts?.cleanReferencesAfterRun && !session.round())
    declarations.delete(test.retriedTest() ?? test);
}

/**
 * The error that the test ends with, if any. Mocha reports a test before its `afterEach` hooks, so they are run here,
 * early, and their result is replayed when Mocha asks for them.
 */
async function conclude(
  run: Active,
  bodyError: unknown,
  runAfterEach: () => Promise<Parameters<Done>>,
): Promise<unknown> {
  const { test, guard, runner } = run;
  const errors: unknown[] = (run.heldErrors = bodyError && !isSkip(bodyError) ? [bodyError] : []);
  const hasPassed = (): boolean => errors.length === 0 && !test.pending;
  errors.push(...(await guard.endBody(hasPassed())));

  let ending: Parameters<Done> = [];
  if (hasAfterEach(test.parent)) {
    // Hooks read the verdict so far from `this.currentTest`.
    if (errors.length === 0) test.state = test.pending ? 'pending' : 'passed';
    else if (test.currentRetry() >= test.retries()) [test.state, test.err] = ['failed', errors[0]];
    ending = await runAfterEach();
    test.state = test.err = undefined;
    // An error with no owner is given to this, and a hook that has ended would take it for a second `done()`.
    runner.currentRunnable = test;
  }

  errors.push(...(await guard.finish(hasPassed() && !ending[0])));
  errors.forEach(hideOwnFrames);
  [active, earlyAfterEach] = [undefined, { run, ending }];
  if (errors.length === 0) return undefined;
  test.pending = false;
  const verdict = combine(errors);
  annotate(verdict, guard.clockNote());
  return verdict;
}

/** Adds `error` to the verdict of `test`, if that is being held. */
function joinsVerdict(test: MochaRunnable | undefined, error: unknown): boolean {
  if (!active?.heldErrors || active.test !== test) return false;
  active.guard.lateFailures.enter(error);
  return active.heldErrors.push(error) > 0;
}

/** Goes on from a fresh stack and outside any promise, so that what Mocha throws is an uncaught exception, as it expects. */
function resume(done: Done, ...result: Parameters<Done>): void {
  natives.nextTick(done, ...result);
}

function hasAfterEach(suite: MochaSuite | undefined): boolean {
  return suite !== undefined && (suite.getHooks('afterEach').length > 0 || hasAfterEach(suite.parent));
}
