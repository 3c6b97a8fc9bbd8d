// The command's side of `--shake`: plans each round for all tests at once, and hands each its result.
import { Map, Math, Object, Set } from '../platform/builtins.js';
import type { Orders, RoundPlan, TestResult } from './plan.js';
import { type Discovery, shortestOf, TestSearch } from './test-search.js';
import type { Trial } from './trials.js';

/** In milliseconds, and as a multiple of its first run: when a test that has no timeout is taken to hang. */
export const HANG = { time: 10_000, factor: 5 };

export class Search {
  rounds = 0;
  readonly testSearches: readonly TestSearch[];
  #trials = new Map<TestSearch, Trial>();
  #hasHeard = false;

  constructor(survey: readonly TestResult[]) {
    const wanted = [...byTest(survey).values()].filter(({ level, failure }) => level !== 'off' && !failure);
    this.testSearches = wanted.map((result) => new TestSearch(result));
  }

  /** Most fragile first. */
  get discoveries(): Discovery[] {
    return this.testSearches.flatMap(({ discovery }) => discovery ?? []).sort((a, b) => shortestOf(a) - shortestOf(b));
  }

  /** Whether the round that was planned last tries any new place. */
  get isTryingMore(): boolean {
    return [...this.#trials.keys()].some(({ stage }) => stage === 'searching');
  }

  /** Whether the rounds have run none of the tests that they were for. */
  get isFutile(): boolean {
    return !this.#hasHeard && this.testSearches.some(({ isMissing }) => isMissing);
  }

  get isOver(): boolean {
    return this.testSearches.every(({ stage }) => stage === 'done');
  }

  /** At the least, if nothing more is found. */
  get roundsLeft(): number {
    return this.testSearches.reduce((most, { trialsLeft }) => Math.max(most, trialsLeft), 0);
  }

  /**
   * Gives `undefined` when nothing is left. New places wait while a failure has to be made sure of, so that those rounds
   * are small and calm.
   */
  planRound(mayTryMore: boolean): Pick<RoundPlan, 'files' | 'tests'> | undefined {
    const blamed = new Set(
      this.testSearches.flatMap(({ stage, otherSuspects }) => (stage === 'proving' ? otherSuspects : [])),
    );
    const searches = mayTryMore && !this.testSearches.some(({ stage }) => stage === 'proving');
    const active = this.testSearches.filter(
      ({ stage, survey }) =>
        stage === 'proving' ||
        (stage === 'shortening' && !blamed.has(survey.test)) ||
        (stage === 'searching' && searches),
    );
    if (active.length === 0) return undefined;
    this.rounds++;
    this.#trials = new Map();
    const delayed = new Set<string>();
    for (const testSearch of active) {
      const trial = testSearch.next(delayed);
      this.#trials.set(testSearch, trial);
      if (trial.length > 0) delayed.add(testSearch.survey.test);
    }
    const files = new Set(active.map(({ survey }) => survey.file));
    const ordersOf = (testSearch: TestSearch): [string, Orders] => [
      testSearch.survey.test,
      { delays: this.#trials.get(testSearch) ?? [], limit: HANG.time + HANG.factor * testSearch.survey.duration },
    ];
    const taking = this.testSearches.filter(({ survey }) => files.has(survey.file));
    return { files: [...files], tests: Object.fromEntries(taking.map(ordersOf)) };
  }

  /** The milliseconds that a round may lose, if every delay comes in turn and a few tests hang. */
  longestWait({ tests }: Pick<RoundPlan, 'tests'>): number {
    const delays = Object.values(tests).flatMap((orders) => orders?.delays ?? []);
    return delays.reduce((sum, { time }) => sum + 2 * time, 3 * HANG.time);
  }

  /** A round that `wasStopped` says nothing of the tests that it had not come to. */
  hear(results: readonly TestResult[], wasStopped: boolean): void {
    const heard = byTest(results);
    for (const [testSearch, trial] of this.#trials) {
      const result = heard.get(testSearch.survey.test);
      this.#hasHeard ||= result !== undefined;
      if (result || !wasStopped) testSearch.hear(trial, result);
    }
  }
}

/** A file may run more than once, as in two projects of a runner. A failure in either counts. */
function byTest(results: readonly TestResult[]): Map<string, TestResult> {
  const tests = new Map<string, TestResult>();
  for (const result of results) if (!tests.get(result.test)?.failure) tests.set(result.test, result);
  return tests;
}
