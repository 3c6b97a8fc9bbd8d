import { Math, Object, Promise } from '../platform/builtins.js';
import { withPatience } from '../time/patience.js';
import { hookFixtures } from './hooks.js';
import { type Outcome, report, succeeded } from './outcome.js';
import { runFixtures } from './run-fixtures.js';
import { isEnabled, isOutOfFocus } from './selection.js';
import type { RunContext } from './spec-runner.js';
import { TimeLimiter } from './time-limiter.js';
import { dataOf, type OpenSuite, type Suite } from './tree.js';
import type { Values } from './values.js';

/** Has the runner start and end the suite-wide hooks and fixtures of `suite`, if there are any. */
export function addSuiteHooks(suite: Suite): void {
  const { runner, options, suiteFixtures } = suite;
  if (!options.beforeAll && !options.afterAll && suiteFixtures.length === 0) return;
  runner.beforeAll(async (context) => {
    const hasTests = suite.tests.some((test) => isEnabled(test) && !isOutOfFocus(test));
    if (!hasTests || suite.suites.some(({ run }) => run?.obstacle)) return;
    await (suite.run = new SuiteRun(suite, context)).started;
  });
  runner.afterAll(async () => {
    const { run } = suite;
    suite.run = undefined;
    await run?.finish();
  });
}

/**
 * The fixtures around a whole suite, held open between two hooks of the runner. A failed set-up is reported by each
 * test, because the runners each treat a failed hook in another way.
 */
class SuiteRun implements OpenSuite {
  readonly started: Promise<void>;
  values: Values = {};
  obstacle: Outcome | undefined;
  readonly #suite: Suite;
  readonly #ended: Promise<Outcome>;
  /** That of the first test to fail. */
  #outcome = succeeded;
  #endTests: ((outcome: Outcome) => void) | undefined;

  constructor(suite: Suite, { timeout }: RunContext) {
    const { options, settings, suites, trace } = (this.#suite = suite);
    const fixtures = [...hookFixtures('All', options.beforeAll, options.afterAll), ...suite.suiteFixtures];
    const outer = suites.reduce<Values>((values, { run }) => ({ ...values, ...run?.values }), {});
    const run = {
      data: dataOf(suite),
      limiter: new TimeLimiter(trace),
      limit: Math.max(timeout, settings.timeLimit ?? 0),
    };
    let start: () => void;
    this.started = new Promise((resolve) => (start = resolve));
    const runTests = (values: Values): Promise<Outcome> => {
      if (this.#endTests) return Promise.resolve({ status: 'failed', error: ranTwice(run.limiter) });
      this.values = Object.fromEntries(Object.entries(values).filter(([key, value]) => outer[key] !== value));
      start();
      return new Promise((resolve) => (this.#endTests = resolve));
    };
    this.#ended = withPatience(settings.patience, () => runFixtures(fixtures, outer, run, runTests)).then((outcome) => {
      if (!this.#endTests) this.obstacle = outcome;
      start();
      return outcome;
    });
  }

  record(outcome: Outcome): void {
    if (outcome.status === 'failed' && this.#outcome === succeeded) this.#outcome = outcome;
  }

  async finish(): Promise<void> {
    this.#endTests?.(this.#outcome);
    const outcome = await this.#ended;
    if (outcome.status === 'failed' && outcome !== this.#outcome) report(outcome, this.#suite.trace);
  }
}

function ranTwice(limiter: TimeLimiter): Error {
  return limiter.failure('A suiteFixture ran its suite twice.', 'to retry tests, pass it as `fixture`.');
}
