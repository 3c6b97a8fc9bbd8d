// The command's side of `--shake`: plans each round for all tests at once, and hands each its outcome.
import { Map, Math, Object, Set } from '../../runtime/builtins.js';
import { type Discovery, Inquiry, shortestOf } from './inquiry.js';
import type { Orders, Outcome, Plan } from './plan.js';
import type { Trial } from './trials.js';

/** In milliseconds, and as a multiple of its first run: when a test that has no timeout is taken to hang. */
export const HANG = { time: 10_000, factor: 5 };

export class Search {
  rounds = 0;
  readonly inquiries: readonly Inquiry[];
  #trials = new Map<Inquiry, Trial>();
  #hasHeard = false;

  constructor(survey: readonly Outcome[]) {
    const wanted = [...byTest(survey).values()].filter(({ level, failure }) => level !== 'off' && !failure);
    this.inquiries = wanted.map((outcome) => new Inquiry(outcome));
  }

  /** Most fragile first. */
  get discoveries(): Discovery[] {
    return this.inquiries.flatMap(({ discovery }) => discovery ?? []).sort((a, b) => shortestOf(a) - shortestOf(b));
  }

  /** Whether the round that was planned last tries any new place. */
  get isTryingMore(): boolean {
    return [...this.#trials.keys()].some(({ stage }) => stage === 'searching');
  }

  /** Whether the rounds have run none of the tests that they were for. */
  get isFutile(): boolean {
    return !this.#hasHeard && this.inquiries.some(({ isMissing }) => isMissing);
  }

  get isOver(): boolean {
    return this.inquiries.every(({ stage }) => stage === 'done');
  }

  /** At the least, if nothing more is found. */
  get roundsLeft(): number {
    return this.inquiries.reduce((most, { trialsLeft }) => Math.max(most, trialsLeft), 0);
  }

  /**
   * Gives `undefined` when nothing is left. New places wait while a failure has to be made sure of, so that those rounds
   * are small and calm.
   */
  planRound(mayTryMore: boolean): Pick<Plan, 'files' | 'tests'> | undefined {
    const blamed = new Set(this.inquiries.flatMap(({ stage, alibis }) => (stage === 'proving' ? alibis : [])));
    const searches = mayTryMore && !this.inquiries.some(({ stage }) => stage === 'proving');
    const active = this.inquiries.filter(
      ({ stage, survey }) =>
        stage === 'proving' ||
        (stage === 'shortening' && !blamed.has(survey.test)) ||
        (stage === 'searching' && searches),
    );
    if (active.length === 0) return undefined;
    this.rounds++;
    this.#trials = new Map();
    const held = new Set<string>();
    for (const inquiry of active) {
      const trial = inquiry.next(held);
      this.#trials.set(inquiry, trial);
      if (trial.length > 0) held.add(inquiry.survey.test);
    }
    const files = new Set(active.map(({ survey }) => survey.file));
    const ordersOf = (inquiry: Inquiry): [string, Orders] => [
      inquiry.survey.test,
      { delays: this.#trials.get(inquiry) ?? [], limit: HANG.time + HANG.factor * inquiry.survey.duration },
    ];
    const taking = this.inquiries.filter(({ survey }) => files.has(survey.file));
    return { files: [...files], tests: Object.fromEntries(taking.map(ordersOf)) };
  }

  /** The milliseconds that a round may lose, if every delay comes in turn and a few tests hang. */
  longestWait({ tests }: Pick<Plan, 'tests'>): number {
    const delays = Object.values(tests).flatMap((orders) => orders?.delays ?? []);
    return delays.reduce((sum, { time }) => sum + 2 * time, 3 * HANG.time);
  }

  /** A round that `wasStopped` says nothing of the tests that it had not come to. */
  hear(outcomes: readonly Outcome[], wasStopped: boolean): void {
    const heard = byTest(outcomes);
    for (const [inquiry, trial] of this.#trials) {
      const outcome = heard.get(inquiry.survey.test);
      this.#hasHeard ||= outcome !== undefined;
      if (outcome || !wasStopped) inquiry.hear(trial, outcome);
    }
  }
}

/** A file may run more than once, as in two projects of a runner. A failure in either counts. */
function byTest(outcomes: readonly Outcome[]): Map<string, Outcome> {
  const tests = new Map<string, Outcome>();
  for (const outcome of outcomes) if (!tests.get(outcome.test)?.failure) tests.set(outcome.test, outcome);
  return tests;
}
