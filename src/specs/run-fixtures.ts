import { attempt, type Settled, settled } from '../futures/deadline.js';
import { Object, Promise, TypeError } from '../platform/builtins.js';
import { badArgument, endsTestEarly, isPlain } from '../platform/index.js';
import { markAsTest } from '../time/engine.js';
import type { Fixture, FixtureTest, TestData } from './fixture.js';
import { changedBy, type Outcome, outcomeOf, succeeded, withErrors } from './outcome.js';
import type { TimedPart, TimeLimiter } from './time-limiter.js';
import { disposersOf, merge, type Values } from './values.js';

export type AnyFixture = Fixture<Values | void, Values>;

/** What all the fixtures around one test, or one suite, have in common. */
export interface FixtureRun {
  readonly data: TestData;
  readonly limiter: TimeLimiter;
  /** The time for each set-up and for each clean-up. */
  readonly limit: number;
}

/** What a fixture is around. It never rejects. */
type Inner = (values: Values) => Promise<Outcome>;

/**
 * Runs `inner` inside `fixtures`, of which the first is the outermost. Values among them are a suite's, and are only
 * passed on. Never rejects.
 */
export function runFixtures(
  fixtures: readonly (AnyFixture | Values)[],
  values: Values,
  run: FixtureRun,
  inner: Inner,
): Promise<Outcome> {
  const [first, ...rest] = fixtures;
  if (!first) return inner(values);
  if (typeof first !== 'function') return runFixtures(rest, merge(values, first), run, inner);
  return new FixtureCall(first, values, run, (merged) => runFixtures(rest, merged, run, inner)).run();
}

/** One call of one fixture. */
class FixtureCall {
  readonly #fixture: AnyFixture;
  readonly #values: Values;
  readonly #run: FixtureRun;
  readonly #inner: Inner;
  /** The values that the fixture has passed in. It may run its test more than once. */
  readonly #given: Values[] = [];
  #running: Promise<Outcome> | undefined;
  #outcome: Outcome | undefined;
  #hasEnded = false;
  #end: (ending: Settled<unknown>) => void = () => {};
  #stopWatching = (): void => {};

  constructor(fixture: AnyFixture, values: Values, run: FixtureRun, inner: Inner) {
    this.#fixture = fixture;
    this.#values = values;
    this.#run = run;
    this.#inner = inner;
  }

  async run(): Promise<Outcome> {
    let ending = await new Promise<Settled<unknown>>((resolve) => {
      this.#end = resolve;
      this.#watch('set-up');
      void settled(attempt(() => this.#fixture(this.#asFixtureTest(), this.#values))).then(resolve);
    });
    this.#hasEnded = true;
    this.#stopWatching();
    if (this.#running) {
      const reason = ending.state === 'rejected' ? ending.reason : this.#failure('ended before its test did');
      ending = { state: 'rejected', reason };
      this.#run.limiter.interrupt(reason);
      await this.#running;
    }
    const outcome = this.#conclude(ending);
    return withErrors(outcome, await this.#dispose());
  }

  #asFixtureTest(): FixtureTest<Values | void> {
    const { name, tags, config } = this.#run.data;
    const test = (given: Values | void = {}): Promise<Outcome> => markAsTest(this.#runTest(given));
    return Object.assign(Object.defineProperty(test, 'name', { value: name }), { tags, config });
  }

  #runTest(given: unknown): Promise<Outcome> {
    if (!isPlain(given)) {
      throw badArgument('values', 'a plain object', given, TypeError, 'Name each value: test({ server }).');
    }
    if (this.#running) throw this.#failure('ran its test again before the first run had ended');
    if (this.#hasEnded) return this.#turnAway(given);
    this.#given.push(given);
    this.#stopWatching();
    return (this.#running = this.#inner(merge(this.#values, given)).then((outcome) => {
      this.#running = undefined;
      if (!this.#hasEnded) this.#watch('clean-up');
      return (this.#outcome = outcome);
    }));
  }

  /** A set-up that ends after its time still gets to clean up, though its test has already failed. */
  async #turnAway(given: Values): Promise<Outcome> {
    for (const dispose of disposersOf([given], this.#values)) await dispose();
    return { status: 'canceled', reason: 'The test had ended before the fixture ran it.' };
  }

  #conclude(ending: Settled<unknown>): Outcome {
    try {
      if (ending.state === 'rejected') throw ending.reason;
      const outcome = changedBy(ending.value, this.#outcome);
      if (!outcome || (outcome.status === 'succeeded' && !this.#outcome)) throw this.#failure('never ran its test');
      return outcome;
    } catch (error) {
      return endsTestEarly(error) ? outcomeOf(error) : withErrors(this.#outcome ?? succeeded, [error]);
    }
  }

  async #dispose(): Promise<unknown[]> {
    const errors: unknown[] = [];
    for (const dispose of disposersOf(this.#given, this.#values)) {
      await this.#run.limiter.run(this.#part('disposal'), dispose).catch((error: unknown) => errors.push(error));
    }
    return errors;
  }

  #watch(phase: string): void {
    const end = (reason: unknown): void => this.#end({ state: 'rejected', reason });
    this.#stopWatching = this.#run.limiter.watch(this.#part(phase), end);
  }

  #part(phase: string): TimedPart {
    return { subject: `The ${phase} of ${this.#label}`, limit: this.#run.limit };
  }

  #failure(problem: string): Error {
    const fix = 'make it `await test(values)`. To skip the test, call cancel().';
    return this.#run.limiter.failure(`${this.#label.replace(/^./, (first) => first.toUpperCase())} ${problem}.`, fix);
  }

  get #label(): string {
    const { name } = this.#fixture;
    return /^(?:|fixture|suiteFixture)$/.test(name) ? 'a fixture' : `the fixture ${name}`;
  }
}
