import type { Assertion } from '../scope/assertion.js';
import type { AfterWord } from './after-word.js';
import type { TestData } from './fixture.js';
import type { Fixtures, GivenBy, GivenByHook, SpecTestOptions, SuiteOptions } from './option-types.js';

// `Row` is `[]`, or after `each` the row in a tuple, to go before the other arguments of a body or a definition.

type Text<Row> = Row extends [infer Each] ? string | ((row: Each, index: number) => string) : string;

type Body<Row extends unknown[], Values> = (
  ...args: [...row: Row, values: Values, test: RunningTestData]
) => Assertion | PromiseLike<unknown>;

/** The union refuses a function that returns something, as an async one does. `void` alone would take it. */
type Definition<Row extends unknown[], Words> = (...args: [...row: Row, words: Words]) => void | undefined;

interface RunningTestData extends TestData {
  /** Aborts when the body is cut short, as at its time limit. */
  readonly signal: AbortSignal;
}

interface TestWord<Values, Row extends unknown[]> {
  /** Adds a test. Its body returns an `Assertion` or a promise, and has to assert something or give `succeed`. */
  (text: Text<Row>, body: Body<Row, Values>): void;
  /** Adds a test with options of its own. */
  <const Stack extends Fixtures<Values>>(
    text: Text<Row>,
    options: SpecTestOptions<Values, Stack>,
    body: Body<Row, NoInfer<Values & GivenBy<Stack>>>,
  ): void;
}

interface SuiteWord<Name extends StyleName, Values, Shared, Row extends unknown[], Title = Text<Row>> {
  /** Adds a suite, whose tests `define` adds. */
  (title: Title, define: Definition<Row, Styles<Values, Shared>[Name]>): void;
  /** Adds a suite with options, hooks or fixtures. */
  <
    All,
    const SuiteStack extends Fixtures<Shared & GivenByHook<All>>,
    Each,
    const Stack extends Fixtures<Values & GivenByHook<All> & GivenBy<SuiteStack> & GivenByHook<Each>>,
  >(
    title: Title,
    options: SuiteOptions<Values, Shared, All, SuiteStack, Each, Stack>,
    define: Definition<
      Row,
      NoInfer<
        Styles<
          Values & GivenByHook<All> & GivenBy<SuiteStack> & GivenByHook<Each> & GivenBy<Stack>,
          Shared & GivenByHook<All> & GivenBy<SuiteStack>
        >[Name]
      >
    >,
  ): void;
}

/** The words that may stand before any other. */
interface Modifiers<Words> {
  /** Runs this test or suite, and skips the others. */
  readonly only: Words;
  /** Lists this test or suite as skipped. Neither its body nor its fixtures run. */
  readonly ignore: Words;
}

interface Behaviors<Self> {
  /** Adds the tests of a shared behaviour: a function that takes these words, and then `args`. */
  readonly behavesLike: <Args extends unknown[]>(
    behavior: (words: Self, ...args: Args) => void | undefined,
    ...args: Args
  ) => void;
}

interface Describes<Name extends StyleName, Values, Shared, Row extends unknown[]> {
  /** Adds a nested suite. */
  readonly describe: SuiteWord<Name, Values, Shared, Row>;
}

interface Verbs<Verb> {
  /** Adds a test whose name starts with "should". */
  readonly should: Verb;
  /** Adds a test whose name starts with "must". */
  readonly must: Verb;
  /** Adds a test whose name starts with "can". */
  readonly can: Verb;
}

interface Clauses<Values, Shared, Row extends unknown[]> {
  /** Adds a nested suite whose name starts with "when". */
  readonly when: SuiteWord<'wordSpec', Values, Shared, Row, Text<Row> | AfterWord>;
  /** Adds a nested suite whose name ends in "which". */
  readonly which: SuiteWord<'wordSpec', Values, Shared, Row>;
  /** Adds a nested suite whose name ends in "that". */
  readonly that: SuiteWord<'wordSpec', Values, Shared, Row>;
}

interface Vocabularies<Values, Shared, Row extends unknown[]> {
  funSuite: TestWord<Values, Row> & Describes<'funSuite', Values, Shared, Row>;
  funSpec: TestWord<Values, Row> & Describes<'funSpec', Values, Shared, Row>;
  flatSpec: Verbs<TestWord<Values, Row>> & Describes<'flatSpec', Values, Shared, Row>;
  wordSpec: TestWord<Values, Row> &
    Verbs<SuiteWord<'wordSpec', Values, Shared, Row, AfterWord> & TestWord<Values, Row>> &
    Clauses<Values, Shared, Row> &
    Describes<'wordSpec', Values, Shared, Row>;
  freeSpec: SuiteWord<'freeSpec', Values, Shared, Row> & {
    /** Adds a test. */
    readonly in: TestWord<Values, Row>;
  };
  featureSpec: TestWord<Values, Row>;
}

export type StyleName = keyof Vocabularies<unknown, unknown, []>;

interface Extras<Name extends StyleName, Values, Shared>
  extends Modifiers<Styles<Values, Shared>[Name]>, Behaviors<Styles<Values, Shared>[Name]> {
  /** Adds the test or suite once for each row, which its function gets first. */
  readonly each: <Row>(rows: Iterable<Row>) => Vocabularies<Values, Shared, [row: Row]>[Name];
}

type Words<Name extends StyleName, Values, Shared> = Vocabularies<Values, Shared, []>[Name] &
  Extras<Name, Values, Shared>;

interface Styles<Values, Shared> {
  funSuite: FunSuite<Values, Shared>;
  funSpec: FunSpec<Values, Shared>;
  flatSpec: FlatSpec<Values, Shared>;
  wordSpec: WordSpec<Values, Shared>;
  freeSpec: FreeSpec<Values, Shared>;
  featureSpec: FeatureSpec<Values, Shared>;
}

/* eslint-disable @typescript-eslint/no-empty-object-type -- An interface keeps its name in the compiler's messages. */

/** The `test` of `asyncFunSuite`. Its tests get `Values`, of which `Shared` are there for `beforeAll` too. */
export interface FunSuite<out Values = unknown, out Shared = unknown> extends Words<'funSuite', Values, Shared> {}
/** The `it` of `asyncFunSpec`. Its tests get `Values`, of which `Shared` are there for `beforeAll` too. */
export interface FunSpec<out Values = unknown, out Shared = unknown> extends Words<'funSpec', Values, Shared> {}
/** The `it` of `asyncFlatSpec`. Its tests get `Values`, of which `Shared` are there for `beforeAll` too. */
export interface FlatSpec<out Values = unknown, out Shared = unknown> extends Words<'flatSpec', Values, Shared> {}
/** The `it` of `asyncWordSpec`. Its tests get `Values`, of which `Shared` are there for `beforeAll` too. */
export interface WordSpec<out Values = unknown, out Shared = unknown> extends Words<'wordSpec', Values, Shared> {}
/** The `spec` of `asyncFreeSpec`. Its tests get `Values`, of which `Shared` are there for `beforeAll` too. */
export interface FreeSpec<out Values = unknown, out Shared = unknown> extends Words<'freeSpec', Values, Shared> {}
/** The `scenario` of `asyncFeatureSpec`. Its tests get `Values`. */
export interface FeatureSpec<out Values = unknown, out Shared = unknown> extends Words<'featureSpec', Values, Shared> {}

/** The function that starts a spec in one style. */
export interface Style<Name extends StyleName> extends SuiteWord<Name, unknown, unknown, []>, Modifiers<Style<Name>> {
  /** Runs the whole spec once for each row, which its definition gets first. */
  readonly each: <Row>(rows: Iterable<Row>) => SuiteWord<Name, unknown, unknown, [row: Row]>;
}
