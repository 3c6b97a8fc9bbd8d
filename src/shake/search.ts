// The command's side of `--shake`: plans each round for as many tests as can share it, and hands each its answer.
import { JSON, Map, Math, Object, Set } from '../platform/builtins.js';
import type { Variable } from '../report/index.js';
import { type Answer, RANKS, type Request, type Steps, type Suite, type Trial } from './cause.js';
import { causes } from './causes.js';
import { chanceCause } from './chance/cause.js';
import type { Outcome, RoundOrders, TestResult } from './plan.js';
import { isCheap, rankWithin } from './put-off.js';
import { answersIn, byTest, HANG, ordersFor, worstOf } from './round-orders.js';
import { type Shared, TestSearch } from './test-search.js';
import { settingOf } from './variation.js';

/** A test that so many rounds in a row have not run is given up. */
const MISSES = 3;
/** To narrow an order down takes rounds that no other test can share. */
const MOST_ORDERS = 10;
/** Seeds are so far apart that the repeats of one round never meet those of another. */
const SEEDS_IN_ROUND = 1000;

export interface SearchOptions extends Omit<Suite, 'surveys'> {
  readonly variables: readonly Variable[];
  /** Any whole number. It makes each search try other random values. */
  readonly seed: number;
  /** The milliseconds of tests' time that one cheap round may take before slow tests are put off. */
  readonly cheapRoundLimit?: number;
  /** Gives a delay its rank in this search, by what earlier ones have tried. */
  rerank?(survey: TestResult, trial: Trial): number;
}

/** A search that waits for a round. */
interface Task {
  readonly testSearch: TestSearch;
  readonly steps: Steps;
  request: Request;
  misses: number;
}

export class Search {
  rounds = 0;
  readonly suite: Shared;
  readonly testSearches: readonly TestSearch[];
  /** Those that were given up, since the rounds did not run them. */
  readonly missing = new Set<TestSearch>();
  /** Those whose order has not been looked into, since too many others have failed in reverse. */
  readonly passedOver: TestResult[] = [];
  readonly #byTest: ReadonlyMap<string, TestSearch>;
  readonly #seed: number | undefined;
  readonly #tasks = new Set<Task>();
  /** By suite: the test whose order is being looked into. */
  readonly #orderClaims = new Map<string, TestResult>();
  /** By test: the last other test that has failed beside its leftover work. */
  readonly #victims = new Map<string, TestSearch>();
  /** By test: the last that has been answered. */
  readonly #lastRequests = new Map<string, Request>();
  #served: Task[] = [];
  #hasHeard = false;

  constructor(results: readonly TestResult[], options: SearchOptions) {
    const wanted = causes.filter(({ variable }) => options.variables.includes(variable));
    const surveys = [...byTest(results).values()].map(worstOf);
    // The ids of subtests hold only while all their file runs.
    const wholeFiles = new Set(surveys.filter(({ outermost }) => outermost).map(({ file }) => file));
    this.suite = { ...options, surveys, causes: wanted, wholeFiles, claimOrder: (survey) => this.#claimOrder(survey) };
    this.#seed = wanted.includes(chanceCause) ? options.seed : undefined;
    const plans = wanted.map((cause) => [cause.kind, cause.plan(this.suite)] as const);
    const plansFor = (survey: TestResult): typeof plans => plans.filter(([kind]) => survey.levels[kind] !== 'off');
    const searched = surveys.filter((survey) => plansFor(survey).length > 0);
    const trials = new Map(
      searched.map((survey) => [survey, plansFor(survey).flatMap(([, trialsOf]) => trialsOf(survey))]),
    );
    const rankOf = rankWithin(options.cheapRoundLimit ?? Infinity, trials);
    this.testSearches = [...trials].map(([survey, own]) => {
      const ranked = own.map((trial) => ({
        ...trial,
        rank: (trial.variation.delays && options.rerank?.(survey, trial)) ?? rankOf(survey, trial),
      }));
      return new TestSearch(survey, ranked, this.suite);
    });
    this.#byTest = new Map(this.testSearches.map((each) => [each.survey.test, each]));
    for (const testSearch of this.testSearches) this.#start(testSearch, testSearch.search());
  }

  /** Whether the round that was planned last tries anything new. */
  get isTryingMore(): boolean {
    return this.#served.some(({ request }) => isNew(request));
  }

  /** Whether the rounds have run none of the tests that they were for. */
  get isFutile(): boolean {
    return !this.#hasHeard && this.missing.size > 0;
  }

  get isOver(): boolean {
    return this.#tasks.size === 0;
  }

  get hasEndedCheapRounds(): boolean {
    return [...this.#tasks].every(
      ({ request, testSearch }) => !(isNew(request) && isCheap(request.rank)) && !testSearch.hasCheapTrials,
    );
  }

  /** At the least, if nothing more is found. */
  get roundsLeft(): number {
    return [...this.#tasks].reduce((most, { testSearch }) => Math.max(most, testSearch.trialsLeft + 1), 0);
  }

  /** Whether all that `testSearch` had to try has been tried, to a clear end. */
  isExhausted(testSearch: TestSearch): boolean {
    const isAtWork = [...this.#tasks].some((task) => task.testSearch === testSearch);
    return !isAtWork && !this.missing.has(testSearch) && !testSearch.hasDoubts && !testSearch.isSettled;
  }

  /**
   * Gives `undefined` when nothing is left. The lowest rank goes first and others wait, so that the rounds which make sure
   * of a failure are small and calm. Only the last rank joins any round that suits it.
   */
  planRound(mayTryMore: boolean, prefersNew = false): RoundOrders | undefined {
    const allowed = [...this.#tasks].filter(({ request }) => mayTryMore || !isNew(request));
    const fresh = prefersNew ? allowed.filter(({ request }) => isNew(request)) : [];
    const waiting = fresh.length > 0 ? fresh : allowed;
    const first = waiting.reduce<Task | undefined>(
      (best, task) => (best && best.request.rank <= task.request.rank ? best : task),
      undefined,
    );
    if (!first) return undefined;
    const { rank, variation, isExclusive } = first.request;
    const setting = settingOf(variation);
    const suits = ({ request }: Task): boolean =>
      !request.isExclusive &&
      (request.rank === rank || (request.rank === RANKS.last && rank >= RANKS.places)) &&
      JSON.stringify(settingOf(request.variation)) === JSON.stringify(setting);
    const served = new Map(
      (isExclusive ? [first] : this.#alikeInFile(waiting.filter(suits))).map((task) => [task.testSearch, task]),
    );
    this.#served = [...served.values()];
    this.rounds++;
    const requests = this.#served.map(({ testSearch, request }) => [testSearch.survey, request] as const);
    return {
      ...ordersFor(requests, this.suite.surveys),
      seed: this.#seed && this.#seed + SEEDS_IN_ROUND * this.rounds,
    };
  }

  /** The milliseconds that a round may lose, if every delay comes in turn and a few tests hang. */
  longestWait({ tests = {} }: RoundOrders): number {
    const delays = Object.values(tests).flatMap((orders) => orders?.variation.delays ?? []);
    return delays.reduce((sum, { time }) => sum + 2 * time, 3 * HANG.time);
  }

  /** A round that `wasStopped` says nothing of the tests that it had not come to. */
  hear(outcomes: readonly Outcome[], wasStopped: boolean): void {
    const answers = answersIn(wasStopped ? outcomes.filter(({ isProvisional }) => !isProvisional) : outcomes);
    const served = this.#served;
    for (const task of served) {
      const answer = answers.get(task.testSearch.survey.test);
      this.#hasHeard ||= answer !== undefined;
      if (answer) this.#resume(task, answer);
      else if (!wasStopped) this.#miss(task);
    }
    for (const answer of answers.values()) if (answer.failure) this.#suspectNeighbours(answer, served);
  }

  /** A test that is taken to run without the rest of its file waits while another has that run whole. */
  #alikeInFile(tasks: readonly Task[]): Task[] {
    const fileOf = ({ testSearch }: Task): string => testSearch.survey.file;
    const whole = new Set(tasks.filter(({ request }) => request.needsFile).map(fileOf));
    return tasks.filter(
      (task) => task.request.needsFile || !whole.has(fileOf(task)) || this.suite.wholeFiles.has(fileOf(task)),
    );
  }

  #start(testSearch: TestSearch, steps: Steps): void {
    const { value: request } = steps.next();
    if (request) this.#tasks.add({ testSearch, steps, request, misses: 0 });
  }

  #resume(task: Task, answer: Answer): void {
    this.#lastRequests.set(answer.test, task.request);
    const { value: request } = task.steps.next(answer);
    if (request) Object.assign(task, { request, misses: 0 });
    else this.#tasks.delete(task);
  }

  /** A crash may have cut it off, or its own variation may have ended the process. Then it goes on without that. */
  #miss(task: Task): void {
    const { testSearch, request } = task;
    if (++task.misses < MISSES) return;
    this.#tasks.delete(task);
    const hasRun = this.#lastRequests.delete(testSearch.survey.test);
    testSearch.hasDoubts = true;
    testSearch.isUnderSuspicion = false;
    if (hasRun && isNew(request)) this.#start(testSearch, testSearch.tryEach());
    else this.missing.add(testSearch);
  }

  /** What fails in a round without holds is seldom the test that was varied. */
  #suspectNeighbours(answer: Answer, served: readonly Task[]): void {
    const victim = this.#byTest.get(answer.test);
    for (const { test } of answer.leftovers ?? []) {
      const { delays, ...landing } = this.#lastRequests.get(test)?.variation ?? {};
      const isVaried =
        landing.overlap !== undefined &&
        !landing.neighbour &&
        served.some(({ testSearch }) => testSearch.survey.test === test);
      // One finding is enough for the work that a test leaves.
      const earlier = this.#victims.get(test);
      if (!victim || victim.failsAlways || !isVaried || earlier?.isUnderSuspicion || earlier?.isSettled) continue;
      this.#victims.set(test, victim);
      const variation = { ...landing, neighbour: { test, ...(delays && { delays }) } };
      this.#start(victim, victim.investigate([{ rank: RANKS.neighbours, variation, isForced: true }], answer));
    }
  }

  #claimOrder(survey: TestResult): boolean {
    const suite = JSON.stringify([survey.file, survey.names.titles.slice(0, -1)]);
    if (!this.#orderClaims.has(suite) && this.#orderClaims.set(suite, survey).size > MOST_ORDERS)
      this.passedOver.push(survey);
    return this.#orderClaims.get(suite) === survey && !this.passedOver.includes(survey);
  }
}

function isNew({ rank }: Request): boolean {
  return rank !== RANKS.proof && rank !== RANKS.narrowing && rank !== RANKS.last;
}
