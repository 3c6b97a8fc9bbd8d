import type { CallSite, Trace } from '../platform/index.js';
import type { TestData } from './fixture.js';
import type { GivenOptions, SpecSettings } from './options.js';
import type { Outcome } from './outcome.js';
import type { AnyFixture } from './run-fixtures.js';
import type { SpecRunner } from './spec-runner.js';
import type { StyleName } from './style-types.js';
import type { Values } from './values.js';

export type Mark = 'only' | 'ignore';

export type UserFunction = (...args: unknown[]) => unknown;

/** A suite or a test, as the user's call spelt it. */
export interface Declared {
  readonly title: string;
  readonly options: GivenOptions;
  readonly mark: Mark | undefined;
  readonly site: CallSite | undefined;
  readonly trace: Trace;
  /** The definition or the body. */
  readonly fn: UserFunction;
  /** What `fn` gets first: the row of a table, and for a definition the words of its style. */
  readonly args: readonly unknown[];
}

export interface DeclaredSuite extends Declared {
  readonly style: StyleName;
  /** Whether it comes from a style's own function, and not from one of its words. */
  readonly startsSpec: boolean;
}

/** What suites and tests have in common. */
export interface Member extends Declared {
  /** The suites that it is in, outermost first. */
  readonly suites: readonly Suite[];
  readonly settings: SpecSettings;
  /** Those of its `fixture` option. */
  readonly fixtures: readonly AnyFixture[];
}

export interface Suite extends Member, DeclaredSuite {
  readonly runner: SpecRunner;
  readonly suiteFixtures: readonly AnyFixture[];
  /** Its tests and those of its nested suites. */
  readonly tests: Test[];
  isEmpty: boolean;
  /** The tests of the whole spec, by `pathOf`. */
  readonly spec: Map<string, Test>;
  /** Its suite-wide hooks and fixtures, while they are set up. */
  run?: OpenSuite | undefined;
}

/** The fixtures of a suite whose tests are running. */
export interface OpenSuite {
  /** The values that this suite's fixtures have given. */
  readonly values: Values;
  /** How the set-up ended, if it did not get as far as the tests. */
  readonly obstacle: Outcome | undefined;
  record(outcome: Outcome): void;
  /** Cleans up, and throws a failure that no test has reported. */
  finish(): Promise<void>;
}

export type Test = Member;

/** The titles that lead to `member`, which no two tests of a spec share. */
export function pathOf(member: Member): string {
  return [...member.suites, member].map(({ title }) => title).join(' ');
}

export function dataOf(member: Member): TestData {
  // A FunSuite's title stands for the name of a class, which ScalaTest leaves out of the names of its tests.
  const parts = member.suites.filter(({ style, startsSpec }) => style !== 'funSuite' || !startsSpec);
  const { tags, config } = member.settings;
  return { name: [...parts, member].map(({ title }) => title).join(' '), tags, config };
}

export function isMarked(member: Member, mark: Mark): boolean {
  return [...member.suites, member].some((each) => each.mark === mark);
}
