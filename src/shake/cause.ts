// What the search needs to know of one cause of flakes. `causes.ts` lists them.
import type { Location } from '../platform/index.js';
import type { Variable } from '../report/index.js';
import type { ShakeKind } from '../scope/index.js';
import type { Counts } from './evidence.js';
import type { FailureSummary, Outcome, TestResult } from './plan.js';
import type { Variation } from './variation.js';

/** The order in which things are tried. Each rank below `narrowing` is one round for all tests, or two. */
export const RANKS = {
  proof: 0,
  cheap: 1,
  zones: 20,
  order: 30,
  neighbours: 31,
  ports: 38,
  narrowing: 40,
  places: 100,
  last: 1000,
} as const;

export interface Trial {
  /** A test's trials of one rank are made at once, if they are cheap. */
  readonly rank: number;
  readonly variation: Variation;
  /** What to try alone if it fails. By default, itself. */
  readonly suspects?: readonly Variation[];
  /** Set if a failure that does not repeat is no sign of a flake, since the test is not made for this. */
  readonly isForced?: true;
}

/** What a test waits for. */
export interface Request {
  readonly variation: Variation;
  readonly rank: number;
  /** Whether the other tests of its file have to run too, and whether it is to be the only one that is varied. */
  readonly needsFile?: boolean;
  readonly isExclusive?: boolean;
}

export interface Answer extends Outcome {
  /** The tests that had run before it in its realm. */
  earlier(): TestResult[];
  /** How each of its runs in that round went. */
  readonly runs: readonly Outcome[];
}

export type FailedAnswer = Answer & { readonly failure: FailureSummary };

/** A part of a search, which gives up control for each round. */
export type Steps<Result = void> = Generator<Request, Result, Answer>;

/** A cause that has been shown. Narrowing it down changes it in place, since the budget may end at any time. */
export interface Discovery {
  readonly cause: Cause;
  readonly survey: TestResult;
  /** Under which the failure has repeated. */
  variation: Variation;
  answer: FailedAnswer;
  /** For a test that always fails as things are: what makes it pass. */
  readonly cure?: Variation | undefined;
  /** The narrowest thing that is known of it, where the variation does not say that: "fails on the 31st". */
  predicate?: string;
  /** How the test has done without it. */
  readonly runs?: Readonly<Counts>;
  /** The other test that it has to do with. */
  other?: TestResult | undefined;
}

/** Runs the test once more. */
export interface Prober {
  run(variation: Variation, rank?: number): Steps<Answer>;
  /** Gives the answer if the test fails at the same line as before. */
  failsAlike(variation: Variation, rank?: number): Steps<FailedAnswer | undefined>;
}

export interface Explanation {
  /** What follows the test's name: "fails if this write takes 12 ms longer". */
  readonly predicate: string;
  readonly lines: readonly Location[];
  readonly fix: string;
  /** Set if it is a warning whatever its level. One that is `unlikely` gets one line. */
  readonly doubt?: 'unlikely' | 'harmless so far' | undefined;
  /** The lower, the sooner it will flake. */
  readonly margin?: number;
}

/** What all the tests of a search have in common. */
export interface Suite {
  readonly surveys: readonly TestResult[];
  /** The local date and time at which the search began, as a `moment`. */
  readonly today: number;
  readonly mayVaryZone: boolean;
}

export interface Cause {
  readonly variable: Variable;
  readonly kind: ShakeKind;
  /** Whether a finding of it leaves the test worth searching further. */
  readonly isMinor?: true;
  owns(variation: Variation): boolean;
  /** Gives the function that gives the trials of each test. */
  plan(suite: Suite): (survey: TestResult) => Trial[];
  /** Whether the variation has come about in that run. By default it always does. */
  tookEffect?(variation: Variation, outcome: Outcome): boolean;
  /** What repeats the part of a run that came about by itself, such as its seed. */
  circumstancesOf?(outcome: Outcome): Variation | undefined;
  /** Something like `variation` that is harmless. A test that fails under it too has only noticed us. */
  decoy?(variation: Variation, suite: Suite): Variation | undefined;
  /** For a test that always fails: what may make it pass, each with the present state as a variation. */
  cures?(survey: TestResult, suite: Suite): { readonly cure: Variation; readonly suspect: Variation }[];
  narrow?(found: Discovery, prober: Prober, suite: Suite): Steps;
  explain(found: Discovery, suite: Suite): Explanation;
}
