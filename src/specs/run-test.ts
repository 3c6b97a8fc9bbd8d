import { settled } from '../futures/deadline.js';
import { AbortController, Error, Math, Set } from '../platform/builtins.js';
import { realClock } from '../platform/index.js';
import { isAssertion } from '../scope/index.js';
import type { Scope } from '../scope/scope.js';
import { runningTest } from '../time/engine.js';
import type { SpecTest } from '../time/engine-types.js';
import type { TestData } from './fixture.js';
import { hookFixtures } from './hooks.js';
import { type Outcome, outcomeOf, report, succeeded, withErrors } from './outcome.js';
import { runFixtures } from './run-fixtures.js';
import { isOutOfFocus } from './selection.js';
import type { RunContext } from './spec-runner.js';
import { TimeLimiter } from './time-limiter.js';
import { dataOf, type Test } from './tree.js';
import type { Values } from './values.js';

const NO_ASSERTION = [
  'The test made no assertion, so it would pass whatever the code did.',
  'assert something, or return `succeed` if getting to the end is all that it checks.',
] as const;

/** The body that the runner is given: the fixtures, and inside them the user's body. */
export async function runTest(test: Test, instanceOf: (test: Test) => Test, context: RunContext): Promise<void> {
  const runs = test.suites.flatMap(({ run }) => run ?? []);
  const obstacle: Outcome | undefined = isOutOfFocus(test)
    ? { status: 'canceled', reason: 'Another test is marked only.' }
    : runs.find((run) => run.obstacle)?.obstacle;
  const outcome = obstacle ?? (await new TestRun(instanceOf(test), context).run(test));
  for (const run of runs) run.record(outcome);
  report(outcome, test.trace);
}

class TestRun {
  readonly #test: Test;
  readonly #data: TestData;
  readonly #context: RunContext;
  readonly #guard: SpecTest;
  readonly #limiter: TimeLimiter;

  constructor(test: Test, context: RunContext) {
    const guard = runningTest();
    if (!guard) throw new Error(`whenready could not guard "${test.title}". Is the style imported for this runner?`);
    this.#test = test;
    this.#data = dataOf(test);
    this.#context = context;
    this.#guard = guard;
    this.#limiter = new TimeLimiter(test.trace);
  }

  /** `original` is in the suites that hold the suite-wide values, which a fresh instance is not. */
  async run(original: Test): Promise<Outcome> {
    const { suites, fixtures, settings } = this.#test;
    const { timeout, signal } = this.#context;
    const limiter = this.#limiter;
    const stack = suites.flatMap(({ options, fixtures }, depth) => [
      original.suites[depth]?.run?.values ?? {},
      ...hookFixtures('Each', options.beforeEach, options.afterEach),
      ...fixtures,
    ]);
    const run = { data: this.#data, limiter, limit: Math.max(timeout, settings.timeLimit ?? 0) };
    const onAbort = (): void => limiter.interrupt(signal?.reason);
    this.#guard.takeOver(limiter.interrupt);
    signal?.addEventListener('abort', onAbort);
    const outcome = await runFixtures([...stack, ...fixtures], {}, run, (values) => this.#runBody(values));
    signal?.removeEventListener('abort', onAbort);
    const final = withErrors(outcome, limiter.missed);
    // The fixtures were shown the late failures, and may pass them.
    if (final.status !== 'failed') this.#guard.passLateFailures();
    return final;
  }

  async #runBody(values: Values): Promise<Outcome> {
    const { scope } = this.#guard;
    const assertionsBefore = scope.assertionCount;
    const excuse = prepareExcuse(scope);
    // What has run so far was set-up.
    this.#guard.beginBody(false, () => this.#test.settings.timeLimit ?? this.#context.timeout);
    const ending = await settled(this.#callBody(values));
    const own = ending.state === 'fulfilled' ? succeeded : outcomeOf(ending.reason);
    const lateErrors = await this.#guard.settleMidway(own === succeeded);
    const outcome = withErrors(own, [...lateErrors, ...this.#limiter.missed.splice(0)]);
    if (ending.state === 'rejected' || outcome !== succeeded) {
      excuse();
      return outcome;
    }
    const hasChecked =
      scope.assertionCount > assertionsBefore ||
      isAssertion(ending.value) ||
      this.#guard.mayAssertUnseen(this.#test.fn);
    return hasChecked ? outcome : withErrors(outcome, [this.#limiter.failure(...NO_ASSERTION)]);
  }

  async #callBody(values: Values): Promise<unknown> {
    const { fn, args, settings } = this.#test;
    const part = { subject: 'The test', limit: settings.timeLimit ?? this.#context.timeout };
    const controller = new AbortController();
    const start = realClock.now();
    const body = (): unknown => fn(...args, values, { ...this.#data, signal: controller.signal });
    const result = await this.#limiter.run(part, body, (reason) => controller.abort(reason));
    // No timer can fire while synchronous code blocks.
    if (realClock.now() - start > (settings.timeLimit ?? Infinity)) throw this.#limiter.timeout(part);
    return result;
  }
}

/** Gives a function that excuses whatever is left undone from now on, since a fixture may yet pass a body that failed. */
function prepareExcuse(scope: Scope): () => void {
  const checksBefore = scope.finalChecks.length;
  const obligationsBefore = new Set(scope.obligations);
  return () => {
    if (!scope.allowed.has('unreached-assertion')) scope.allowed.set('unreached-assertion', []);
    scope.finalChecks.splice(checksBefore);
    for (const each of scope.obligations) if (!obligationsBefore.has(each)) scope.obligations.delete(each);
  };
}
