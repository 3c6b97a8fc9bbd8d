// The command's side of `--shake`: plans each round for all tests at once, and hands each its outcome.
import { Map, Math, Object, Set } from '../../runtime/builtins.js';
import { type Discovery, Inquiry, shortestOf } from './inquiry.js';
import type { Orders, Outcome, Plan } from './plan.js';
import { drawOf, type Trial } from './trials.js';

/** In milliseconds, and as a multiple of its first run: when a test that has no timeout is taken to hang. */
export const HANG = { time: 10_000, factor: 5 };

export class Search {
  rounds = 0;
  readonly inquiries: readonly Inquiry[];
  #trials = new Map<Inquiry, Trial>();

  constructor(survey: readonly Outcome[]) {
    const wanted = [...byTest(survey).values()].filter(({ level, failure }) => level !== 'off' && !failure);
    this.inquiries = wanted.map((outcome) => new Inquiry(outcome));
  }

  /** Most fragile first. */
  get discoveries(): Discovery[] {
    return this.inquiries.flatMap(({ discovery }) => discovery ?? []).sort((a, b) => shortestOf(a) - shortestOf(b));
  }

  get isOver(): boolean {
    return this.inquiries.every(({ stage }) => stage === 'done');
  }

  /** At the least, if nothing more is found. */
  get roundsLeft(): number {
    return this.inquiries.reduce((most, { trialsLeft }) => Math.max(most, trialsLeft), 0);
  }

  /** Gives `undefined` when nothing is left. Unless it `mayStartMore`, it only follows up the failures that there are. */
  planRound(mayStartMore: boolean): Pick<Plan, 'files' | 'tests'> | undefined {
    const active = this.inquiries.filter(({ stage }) => stage !== 'done' && (mayStartMore || stage !== 'searching'));
    if (active.length === 0) return undefined;
    this.rounds++;
    const blamed = new Set(active.flatMap(({ alibis }) => alibis));
    this.#trials = new Map(active.map((inquiry) => [inquiry, this.#rests(inquiry, blamed) ? [] : inquiry.next()]));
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
      if (outcome || !wasStopped) inquiry.hear(trial, outcome);
    }
  }

  /**
   * One test's failure can bring down those after it, and they would repeat in step. So a test that may be to blame goes
   * without its delay: always if it is only searching, and by the toss of a coin if it has a failure of its own to prove.
   */
  #rests({ survey, stage }: Inquiry, blamed: ReadonlySet<string>): boolean {
    return blamed.has(survey.test) && (stage !== 'proving' || drawOf(survey.test, this.rounds) % 2 === 0);
  }
}

/** A file may run more than once, as in two projects of a runner. A failure in either counts. */
function byTest(outcomes: readonly Outcome[]): Map<string, Outcome> {
  const tests = new Map<string, Outcome>();
  for (const outcome of outcomes) if (!tests.get(outcome.test)?.failure) tests.set(outcome.test, outcome);
  return tests;
}
