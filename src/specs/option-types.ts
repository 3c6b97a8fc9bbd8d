import type { Duration } from '../time/duration.js';
import type { TestOptions } from '../time/test-options.js';
import type { Fixture, Given, TestData } from './fixture.js';
import type { Outcome } from './outcome.js';

/** The options that a test takes from its suites unless it sets them. */
export interface InheritedOptions extends TestOptions {
  /** The real time that a body may take. The default is the runner's timeout. */
  readonly timeLimit?: Duration | undefined;
  /** Words by which `WHENREADY_TAGS` and `WHENREADY_EXCLUDE_TAGS` choose tests. They add to those of the suites. */
  readonly tags?: readonly string[] | undefined;
  /** Anything for fixtures to read from `test.config`. It is merged with that of the suites. */
  readonly config?: Readonly<Record<string, unknown>> | undefined;
  /** Runs alongside neighbouring parallel tests. Mocha, and Jest before 30.2, run them in order. */
  readonly parallel?: boolean | undefined;
  /** Runs the suite's definition afresh for each test, so that no two share its variables. */
  readonly oneInstancePerTest?: boolean | undefined;
}

/** One fixture that can do with `Values`, or a stack of them. */
export type Fixtures<Values> = Fixture<object | void, Values> | readonly Fixture<object | void, never>[];

/** The values that a fixture, or a stack of them, gives. */
export type GivenBy<Stack> = Stack extends readonly [infer First, ...infer Rest]
  ? GivenBy<First> & GivenBy<Rest>
  : Stack extends Fixture<infer Gives, never>
    ? [Gives] extends [object]
      ? Gives
      : unknown
    : unknown;

/** What a stack must be for each of its fixtures to find the values that it needs. */
type Met<Stack, Values> = Stack extends readonly [infer First, ...infer Rest]
  ? readonly [Fixture<object | void, Values>, ...Extract<MetList<Rest, Values & GivenBy<First>>, readonly unknown[]>]
  : unknown;
type MetList<Stack, Values> = Stack extends readonly [] ? readonly [] : Met<Stack, Values>;

/** The values that a hook's result adds. */
export type GivenByHook<Result> = object extends Given<Result> ? unknown : Given<Result>;

/** The options of one test of a spec. */
export interface SpecTestOptions<Values, Stack> extends InheritedOptions {
  /** Runs around each test. In an array, the first is the outermost. */
  readonly fixture?: (Stack & NoInfer<Met<Stack, Values>>) | undefined;
}

/** The options of a suite. `Values` are those that its tests have so far, and `Shared` those that outlive a test. */
export interface SuiteOptions<Values, Shared, All, SuiteStack, Each, Stack> extends SpecTestOptions<
  Values & GivenByHook<All> & GivenBy<SuiteStack> & GivenByHook<Each>,
  Stack
> {
  /** Runs once, before the first test. If it returns a plain object, the tests get its values. */
  readonly beforeAll?: ((values: Shared, suite: TestData) => All) | undefined;
  /** Runs once, after the last test. */
  readonly afterAll?: ((values: NoInfer<Shared & GivenByHook<All>>, outcome: Outcome) => unknown) | undefined;
  /** Runs once, around all the tests. A fixture that an enclosing suite already runs is not run again. */
  readonly suiteFixture?: (SuiteStack & NoInfer<Met<SuiteStack, Shared & GivenByHook<All>>>) | undefined;
  /** Runs before each test. If it returns a plain object, the test gets its values. */
  readonly beforeEach?:
    ((values: NoInfer<Values & GivenByHook<All> & GivenBy<SuiteStack>>, test: TestData) => Each) | undefined;
  /** Runs after each test. */
  readonly afterEach?:
    | ((
        values: NoInfer<Values & GivenByHook<All> & GivenBy<SuiteStack> & GivenByHook<Each>>,
        outcome: Outcome,
      ) => unknown)
    | undefined;
}
