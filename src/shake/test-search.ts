// The search in one test: try each variation, find the part of it that a failure is due to, rule out chance, and narrow
// it down. It is the same for every cause.
import { Object, Set } from '../platform/builtins.js';
import {
  type Answer,
  type Cause,
  type Discovery,
  type FailedAnswer,
  RANKS,
  type Steps,
  type Suite,
  type Trial,
} from './cause.js';
import { causeOf } from './causes.js';
import { chanceCause } from './chance/cause.js';
import { dateCause } from './dates/cause.js';
import { isLikelier } from './delays/cause.js';
import { type Counts, weigh } from './evidence.js';
import { leftoverCause, trialsAfterDelay } from './neighbours/cause.js';
import { orderCause } from './order/cause.js';
import type { FailureSummary, Outcome, TestResult } from './plan.js';
import { isCheap } from './put-off.js';
import type { Variation } from './variation.js';

/** A test that fails so often in a row with nothing varied is taken to fail always. */
const ALWAYS = 3;

/** So many causes that would seldom come about leave a test worth searching for a likelier one. */
const MOST_UNLIKELY = 2;

/** What the searches of a suite's tests tell each other. */
export interface Shared extends Suite {
  readonly causes: readonly Cause[];
  /** The files whose tests need each other, and so always run whole. */
  readonly wholeFiles: Set<string>;
  /** Gives whether the order of this test is to be looked into, which is done once for a suite. */
  claimOrder(survey: TestResult): boolean;
}

export class TestSearch {
  readonly survey: TestResult;
  readonly discoveries: Discovery[] = [];
  /** Its runs that no discovery accounts for. */
  readonly runs: Counts = { failed: 0, passed: 0 };
  /** Its runs of any kind, with one for each round. */
  readonly allRuns: Counts = { failed: 0, passed: 0 };
  /** The last failure among `runs`, unless another test may be to blame. */
  unexplained: FailureSummary | undefined;
  /** The trials that it has passed. */
  readonly passed: Trial[] = [];
  isUnderSuspicion = false;
  failsAlways = false;
  /** Whether it has passed again after a failure with no cause. */
  hasRecovered = false;
  /** Whether a trial has failed and not been proved. */
  hasDoubts = false;
  readonly #shared: Shared;
  #trials: Trial[];
  /** The causes that the test has seen through. */
  readonly #noticed = new Set<Cause | undefined>();
  #hasDrawn: boolean;
  #lastPass: Outcome | undefined;
  /** How it does with nothing varied, in a round that leaves out others of its file. */
  #alone: 'passes' | 'fails' | undefined;
  #failureAlone: Outcome | undefined;
  /** How many of its steps are under way that have to see it among all the tests of its file. */
  #stepsInFile = 0;

  constructor(survey: TestResult, trials: readonly Trial[], shared: Shared) {
    this.survey = survey;
    this.#shared = shared;
    this.#trials = [...trials];
    this.#hasDrawn = Boolean(survey.draws?.length);
    this.allRuns[survey.failure ? 'failed' : 'passed']++;
    if (!survey.failure) this.#count((this.#lastPass = survey));
  }

  get trialsLeft(): number {
    return this.isSettled ? 0 : this.#trials.length;
  }

  get hasCheapTrials(): boolean {
    return !this.isSettled && this.#trials.some(({ rank }) => isCheap(rank));
  }

  /** Whether it has been found to fail in a way that makes further trials pointless. */
  get isSettled(): boolean {
    const major = this.discoveries.filter(({ cause }) => !cause.isMinor);
    return this.failsAlways || major.length > MOST_UNLIKELY || major.some((found) => !this.#isUnlikely(found));
  }

  *search(): Steps {
    if (this.survey.failure) yield* this.#inFile(this.#explainFirstFailure());
    yield* this.tryEach();
  }

  *#explainFirstFailure(): Steps {
    yield* this.#repeatFailure();
    yield* this.failsAlways ? this.#seekCure() : this.investigate([], this.survey);
  }

  /** Only for these steps, since a whole file in every round would leave little time for the rest. */
  *#inFile<Result>(steps: Steps<Result>): Steps<Result> {
    this.#stepsInFile++;
    const result = yield* steps;
    this.#stepsInFile--;
    return result;
  }

  get #needsFile(): boolean {
    return this.#stepsInFile > 0 || this.#shared.wholeFiles.has(this.survey.file);
  }

  *tryEach(): Steps {
    while (this.trialsLeft > 0) {
      const parts = this.#takeTrials();
      if (parts.length === 0) continue;
      const variation = Object.assign({}, ...parts.map((part) => part.variation)) as Variation;
      const wasPartial = !this.#needsFile && !involvesOthers(variation);
      const answer = yield* this.#run(variation, parts[0]?.rank);
      this.#learnFrom(answer, variation);
      // Without holds, a failure is put down to the work that has landed in the test. See `Search`.
      if (variation.overlap !== undefined) continue;
      if (this.#isFailure(answer, variation)) yield* this.investigate(parts, answer, wasPartial && !variation.after);
      else {
        this.runs.passed++;
        // It does not need the others after all.
        if (variation.after?.length === 0 && this.#failureAlone) this.#count(this.#failureAlone);
        this.passed.push(...parts.filter((part) => tookEffect(part.variation, answer)));
      }
    }
  }

  /** Looks for the cause of a failure under `parts`, in a round that `wasPartial` if it left out others of the file. */
  *investigate(parts: readonly Trial[], answer: Outcome, wasPartial = false): Steps {
    const { wholeFiles } = this.#shared;
    const suspects = parts.flatMap(({ variation, suspects = [variation] }) =>
      tookEffect(variation, answer) ? suspects : [],
    );
    if (suspects.some((suspect) => orderCause.owns(suspect)) && !this.#shared.claimOrder(this.survey))
      return void (this.hasDoubts = true);
    // What has come about by itself goes first, since it is there in every round.
    const circumstances = this.#shared.causes.flatMap(
      (cause) => (this.#isOn(cause) && cause.circumstancesOf?.(answer)) || [],
    );
    suspects.unshift(
      ...circumstances
        .filter(({ phase }) => phase === undefined || !parts.some(({ variation }) => 'phase' in variation))
        .reverse(),
    );
    this.isUnderSuspicion = true;
    const proof = this.#proveOneOf(suspects);
    const found = yield* suspects.some(involvesOthers) ? this.#inFile(proof) : proof;
    if (!found && wasPartial && !this.#alone) yield* this.#control({ after: [] });
    this.isUnderSuspicion = false;
    if (found) return yield* this.#narrow(found);
    if (wasPartial && (this.#alone === 'fails' || (wholeFiles.has(this.survey.file) && !this.#alone)))
      return this.#retryInFile(parts);
    this.hasDoubts = true;
    if (!parts.some(({ isForced }) => isForced) && !parts.some(({ variation }) => this.#hasNoticed(variation)))
      this.#count(answer);
    if (this.runs.failed < ALWAYS || this.runs.failed <= this.runs.passed) return;
    yield* this.#inFile(this.#repeatFailure());
    if (!this.failsAlways) wholeFiles.add(this.survey.file);
  }

  #takeTrials(): Trial[] {
    const [first] = this.#trials.sort((a, b) => a.rank - b.rank) as [Trial];
    const size = isCheap(first.rank) ? this.#trials.findLastIndex(({ rank }) => rank === first.rank) + 1 : 1;
    return this.#trials.splice(0, size).filter(({ variation }) => !this.#hasNoticed(variation));
  }

  #hasNoticed(variation: Variation): boolean {
    return this.#noticed.has(causeOf(variation)) && movesClock(variation);
  }

  /** A run may show what the first did not, and so give more to try. */
  #learnFrom(answer: Answer, variation: Variation): void {
    if (!this.#hasDrawn && answer.draws?.length && this.#isOn(chanceCause))
      this.#trials.push(...chanceCause.plan(this.#shared)({ ...this.survey, draws: answer.draws }));
    this.#hasDrawn ||= Boolean(answer.draws?.length);
    // The failure says nothing of the date, but may be the zone's.
    const { zone, moment } = variation;
    if (zone && moment && answer.failure && answer.seesOtherClock) {
      this.#noticed.add(dateCause);
      this.#trials.push(...dateCause.plan(this.#shared)({ ...this.survey, seesOtherClock: true }));
    }
    if (this.#isOn(leftoverCause)) this.#trials.push(...trialsAfterDelay(variation, answer, this.survey));
  }

  *#proveOneOf(suspects: readonly Variation[]): Steps<Discovery | undefined> {
    for (const suspect of suspects) {
      if (this.#hasNoticed(suspect)) continue;
      const answer = yield* this.#run(suspect);
      const hasFailed = this.#isFailure(answer, suspect);
      if (!hasFailed) this.runs.passed++;
      const found = hasFailed && tookEffect(suspect, answer) ? yield* this.#prove(suspect, answer) : undefined;
      if (found || this.#lacksItsFile) return found;
    }
    return undefined;
  }

  get #lacksItsFile(): boolean {
    return this.#alone === 'fails' && !this.#needsFile;
  }

  /** Runs it with nothing varied, or as in a run that has passed, and gives whether it has failed. */
  *#control(variation: Variation = {}): Steps<boolean> {
    const isPartial = !this.#needsFile;
    const answer = yield* this.#run(variation);
    // A pass says nothing if the very test that it needs may have been in the round.
    if (isPartial && (answer.failure || answer.earlier().length === 0))
      this.#alone ??= answer.failure ? 'fails' : 'passes';
    // A failure alone may be due to the tests that are missing, unless it has failed among them too.
    if (!isPartial || !answer.failure || this.#alone === 'passes' || this.survey.failure) this.#count(answer);
    else this.#failureAlone = answer;
    return answer.failure !== undefined;
  }

  *#prove(suspect: Variation, first: FailedAnswer, cure?: Variation): Steps<Discovery | undefined> {
    const cause = causeOf(suspect) as Cause;
    const [suspected, controls] = [
      { failed: cure ? ALWAYS : 1, passed: 0 },
      { failed: 0, passed: 0 },
    ];
    const control =
      (suspect.seed ?? suspect.phase) === undefined ? {} : this.#lastPass && cause.circumstancesOf?.(this.#lastPass);
    const isFlaky = this.hasDoubts || this.#alone === 'fails' || this.#noticed.size > 0;
    let best = first;
    for (let next; (next = weigh(suspected, cure ? controls : this.runs, controls, isFlaky)) !== 'proven';) {
      if (this.#lacksItsFile) return undefined;
      if (next === 'cleared') {
        // Without these, the test would look steadier than it is to the next suspect.
        this.runs.failed += cure ? 0 : suspected.failed;
        this.runs.passed += suspected.passed;
        return undefined;
      }
      if (next === 'try without') {
        const hasFailed = cure ? (yield* this.#run(cure)).failure : yield* this.#control(control);
        controls[hasFailed ? 'failed' : 'passed']++;
        continue;
      }
      const answer = yield* this.#run(suspect);
      const hasFailed = this.#isFailure(answer, suspect) && tookEffect(suspect, answer);
      suspected[hasFailed ? 'failed' : 'passed']++;
      if (hasFailed && best.isTainted) best = answer;
    }
    const decoy = cure ? undefined : cause.decoy?.(suspect, this.#shared);
    if (decoy && (yield* this.#run(decoy)).failure) return void this.#noticed.add(cause);
    // A test that it needs may have been in just those rounds that it passed.
    if (!this.#needsFile && !this.#alone && (yield* this.#control({ after: [] }))) return undefined;
    // Another test's failure or delay may bring this one down, and they would have repeated in step.
    const last = best.isTainted ? yield* this.#run(suspect, RANKS.proof, true) : best;
    if (!this.#isFailure(last, suspect)) return undefined;
    this.discoveries.push({
      cause,
      survey: this.survey,
      variation: suspect,
      answer: last,
      cure,
      runs: { ...this.runs },
    });
    return this.discoveries.at(-1);
  }

  /** For a test that may need those which the rounds have left out. From now on its file runs whole. */
  #retryInFile(parts: readonly Trial[]): void {
    this.#shared.wholeFiles.add(this.survey.file);
    this.#trials.unshift(...parts);
    if (this.#alone === 'fails' && this.#isOn(orderCause))
      this.#trials.push({ rank: RANKS.order + 0.5, variation: { after: [] } });
  }

  #isOn(cause: Cause): boolean {
    return this.#shared.causes.includes(cause) && this.survey.levels[cause.kind] !== 'off';
  }

  *#narrow(found: Discovery): Steps {
    if (!found.cause.narrow) return;
    const run = (variation: Variation, rank: number = RANKS.narrowing): Steps<Answer> => this.#run(variation, rank);
    const { line } = found.answer.failure.location ?? {};
    const isAlike = (answer: Answer, variation: Variation): answer is FailedAnswer =>
      this.#isFailure(answer, variation) && answer.failure.location?.line === line;
    function* failsAlike(variation: Variation, rank?: number): Steps<FailedAnswer | undefined> {
      const answer = yield* run(variation, rank);
      return isAlike(answer, variation) ? answer : undefined;
    }
    yield* found.cause.narrow(found, { run, failsAlike }, this.#shared);
    if (this.#isUnlikely(found))
      this.#trials = this.#trials.filter(({ variation }) => isLikelier(variation, found.variation));
  }

  #isUnlikely(found: Discovery): boolean {
    return found.cause.explain(found, this.#shared).doubt === 'unlikely';
  }

  *#repeatFailure(): Steps {
    for (let tries = 1; tries < ALWAYS; tries++) {
      const answer = yield* this.#run({});
      this.#count(answer);
      if (!answer.failure) return;
    }
    this.failsAlways = true;
  }

  *#seekCure(): Steps {
    const wanted = this.#shared.causes.filter((cause) => this.#isOn(cause));
    for (const { cure, suspect } of wanted.flatMap((cause) => cause.cures?.(this.survey, this.#shared) ?? [])) {
      if (cure.after && !this.#shared.claimOrder(this.survey)) continue;
      if ((yield* this.#run(cure, RANKS.narrowing)).failure) continue;
      const answer = yield* this.#run(suspect);
      if (!answer.failure) {
        this.failsAlways = false;
        return this.#count(answer);
      }
      const found = this.#isFailure(answer, {}) && (yield* this.#prove(suspect, answer, cure));
      if (found) return yield* this.#narrow(found);
    }
  }

  *#run(variation: Variation, rank: number = RANKS.proof, isAlone = false): Steps<Answer> {
    const needsFile = this.#needsFile || involvesOthers(variation);
    const isExclusive = isAlone || Boolean(variation.after ?? variation.neighbour);
    const answer = yield { variation, rank, needsFile: needsFile && !variation.after, isExclusive };
    this.allRuns[answer.failure ? 'failed' : 'passed']++;
    this.hasRecovered ||= !answer.failure && this.runs.failed > 0;
    if (!variation.draw) this.#lastPass = answer.runs.find(({ failure }) => !failure) ?? this.#lastPass;
    return answer;
  }

  /** A test that has only seen our clock disagree with another has not failed. */
  #isFailure(answer: Answer, variation: Variation): answer is FailedAnswer {
    return answer.failure !== undefined && !(answer.seesOtherClock === true && movesClock(variation));
  }

  #count({ failure, isTainted }: Outcome): void {
    this.runs[failure ? 'failed' : 'passed']++;
    if (failure && !isTainted) this.unexplained = failure;
  }
}

function movesClock({ moment, phase, clock, early }: Variation): boolean {
  return (moment ?? phase ?? early) !== undefined || clock === 'still';
}

function tookEffect(variation: Variation, outcome: Outcome): boolean {
  return causeOf(variation)?.tookEffect?.(variation, outcome) !== false;
}

function involvesOthers({ isReversed, overlap }: Variation): boolean {
  return isReversed === true || overlap !== undefined;
}
