import { mustBeAwaited } from '../futures/must-be-awaited.js';
import { Promise, RangeError, Set } from '../platform/builtins.js';
import {
  badArgument,
  checkCount,
  checkFunction,
  checkOptions,
  combine,
  count,
  endsTestEarly,
  errorAt,
  framesOf,
  isError,
  restate,
  show,
  type Trace,
  tracedFrames,
  userFramesOf,
} from '../platform/index.js';
import type { Assertion } from '../scope/assertion.js';
import { assertionFailed, currentScope, nextTurn, openScope, succeed } from '../scope/index.js';
import type { Scope } from '../scope/scope.js';
import { failuresOf } from '../time/engine.js';
import { everyOrder, shorterDelays } from './orders.js';
import { parseReplay, type Replay, toReplay } from './replay.js';
import { type OrderPlan, Scheduler } from './scheduler.js';
import { delaysIn, type OrderStep } from './steps.js';
import { Timeline } from './timeline.js';

/** How `explore` searches. */
export interface ExploreOptions {
  /** The most orders to try. The default is 1,000. */
  readonly runs?: number | undefined;
  /** Tries only the order that an earlier failure gave this value for. */
  readonly replay?: string | undefined;
}

const DEFAULT_RUNS = 1000;

/** The most runs that go into making the delays of a failure shorter. */
const SHRINK_RUNS = 40;

/**
 * Asserts that `body` passes in whatever order the calls of `slowed` things take effect and answer, against each other and
 * against its timers. Each run has a virtual clock of its own.
 *
 * @example
 * await explore(async () => {
 *   const stock = slowed(new InMemoryStock({ tea: 1 }));
 *   const sold = await Promise.all([buy(stock, 'tea'), buy(stock, 'tea')]);
 *   expect(sold.filter(Boolean)).toHaveLength(1);
 * });
 */
export function explore(body: () => unknown, options: ExploreOptions = {}): Promise<Assertion> {
  checkFunction('body', body);
  checkOptions('options', options, ['runs', 'replay']);
  const { runs = DEFAULT_RUNS } = options;
  if (runs !== Infinity) checkCount('options.runs', runs);
  if (runs === 0) throw badArgument('options.runs', 'at least 1', runs, RangeError);
  const replay = options.replay === undefined ? undefined : parseReplay('options.replay', options.replay);
  return mustBeAwaited('explore()', explore, async ({ trace }) => {
    const exploration = new Exploration(body, trace);
    await (replay ? exploration.replay(replay) : exploration.search(runs));
    return succeed;
  });
}

interface Run {
  readonly steps: readonly OrderStep[];
  readonly errors: readonly unknown[];
  readonly newPromiseFunctions: ReadonlySet<number>;
}

/** The runs of one call of `explore`. */
class Exploration {
  readonly #body: () => unknown;
  readonly #trace: Trace;
  readonly #outer = openScope();
  /** One date for all runs, so that only the order differs. */
  readonly #now = globalThis.Date.now();
  #promiseFunctions: ReadonlySet<number> = new Set();
  #runs = 0;

  constructor(body: () => unknown, trace: Trace) {
    this.#body = body;
    this.#trace = trace;
  }

  async search(mostRuns: number): Promise<void> {
    // The search starts afresh whenever it learns of more calls that it can put off.
    for (let run: Run | undefined; (run = await this.#searchUntilNews(mostRuns));) {
      if (run.errors.length > 0) throw await this.#explain(run);
      this.#promiseFunctions = new Set([...this.#promiseFunctions, ...run.newPromiseFunctions]);
    }
  }

  async replay({ choices, promiseFunctions, fits }: Replay): Promise<void> {
    this.#promiseFunctions = promiseFunctions;
    const timeline = new Timeline();
    const run = await this.#run({ choose: (index) => choices.get(index), timeline });
    if (!fits(run.steps)) {
      const problem = 'The body no longer makes the calls that this value of replay was made from.';
      throw this.#refusal(problem, 'remove replay, to search again.');
    }
    if (run.errors.length > 0) throw this.#failure(run, timeline, 'explore() replayed an order that fails');
    this.#checkVaries(run);
  }

  /** Gives the first run that fails or that finds a new function to give promises. */
  async #searchUntilNews(mostRuns: number): Promise<Run | undefined> {
    const isNews = (run: Run): boolean => run.errors.length > 0 || run.newPromiseFunctions.size > 0;
    const usual = await this.#follow([]);
    if (isNews(usual)) return usual;
    this.#checkVaries(usual);
    this.#runs++;
    // State that is kept from one run to the next would otherwise pass for a race.
    if ((await this.#follow(usual.steps, true)).errors.length > 0) throw this.#unrepeatable();
    const search = everyOrder(usual.steps);
    for (let next = search.next([]); !next.done && this.#runs < mostRuns;) {
      const run = await this.#follow(next.value);
      if (isNews(run)) return run;
      this.#runs++;
      next = search.next(run.steps);
    }
    return undefined;
  }

  /** The error for `found`, once its delays are as short as they can be. */
  async #explain(found: Run): Promise<Error> {
    let failed = found;
    for (let left = SHRINK_RUNS, last: Run | undefined; last !== failed;) {
      last = failed;
      const candidates = shorterDelays(last.steps);
      // If a delay is long enough, a longer one usually is too.
      for (let low = 0, high = candidates.length; low < high && left-- > 0;) {
        const middle = (low + high) >> 1;
        const run = await this.#follow(candidates[middle] ?? []);
        if (run.errors.length > 0) [failed, high] = [run, middle];
        else low = middle + 1;
      }
    }
    const timeline = new Timeline();
    const again = await this.#follow(failed.steps, true, timeline);
    if (again.errors.length === 0) throw this.#unrepeatable(failed.errors[0]);
    return this.#failure(again, timeline, `explore() found an order that fails, at run ${this.#runs + 1}`);
  }

  /** Makes a run that starts with `steps`, or with `isWhole` has no others. */
  async #follow(steps: readonly OrderStep[], isWhole = false, timeline?: Timeline): Promise<Run> {
    const run = await this.#run({ choose: (index) => steps[index]?.choice, timeline });
    const isSame = steps.at(-1)?.signature === run.steps[steps.length - 1]?.signature;
    if (!isSame || (isWhole && run.steps.length !== steps.length)) throw this.#unrepeatable(run.errors[0]);
    return run;
  }

  async #run(plan: Omit<OrderPlan, 'promiseFunctions'>): Promise<Run> {
    // This leaves the caller's stack, so that late work is traced to the body.
    await nextTurn();
    const [outer, trace, body] = [this.#outer, this.#trace, this.#body];
    // A test that the runner has timed out must not run on beside the next.
    if (outer && !outer.owner.isOpen) return new Promise(() => {});
    const scheduler = new Scheduler({ ...plan, promiseFunctions: this.#promiseFunctions });
    const attempt = (): Promise<void> => scheduler.run(currentScope() as Scope, body);
    const errors = await failuresOf(attempt, { mode: 'virtual', now: this.#now, outer, trace, code: body });
    const earlyEnd = errors.find(endsTestEarly);
    if (earlyEnd && errors.length === 1) throw earlyEnd;
    if (scheduler.isEndless)
      errors.push(this.#refusal('The body goes on making slowed calls, and never ends.', 'stop that loop.'));
    return { steps: scheduler.steps, errors, newPromiseFunctions: scheduler.newPromiseFunctions };
  }

  #checkVaries({ steps }: Run): void {
    if (steps.length > 0) return;
    const problem =
      'explore() has nothing to vary, so it would prove nothing: the body called nothing slowed that gave a promise.';
    throw this.#refusal(problem, 'wrap what stands in for a database, a queue or another service in slowed().');
  }

  #unrepeatable(error?: unknown): Error {
    const once = error === undefined ? '' : `\nOne of the two runs failed with: ${show(error)}`;
    const problem = `The body of explore() does not repeat itself: two runs in the same order went differently.${once}`;
    return this.#refusal(
      problem,
      'make all its state inside the body, and keep random numbers and real I/O out of it.',
    );
  }

  #refusal(problem: string, fix: string): Error {
    return errorAt(this.#trace, 'Error', `${problem}\nFix: ${fix}`);
  }

  /** The run's own error, with its line and its diff, told along with the order and how to get it again. */
  #failure({ steps, errors }: Run, timeline: Timeline, lead: string): Error {
    const [cause, delays] = [combine(errors), delaysIn(steps)];
    const message = [
      `${lead}, with ${delays === 0 ? 'no call late' : count(delays, 'delay')}:`,
      timeline.lines().join('\n'),
      isError(cause) ? cause.message.trimEnd() : `Thrown: ${show(cause)}`,
      `To replay it, pass { replay: '${toReplay(steps, this.#promiseFunctions)}' }.`,
    ];
    const text = message.filter(Boolean).join('\n\n');
    if (!isError(cause)) return assertionFailed(errorAt(this.#trace, 'TestFailedError', text));
    return assertionFailed(
      restate(cause, text, userFramesOf(cause).length > 0 ? framesOf(cause) : tracedFrames(this.#trace)),
    );
  }
}
