// The search in one test: try each place, make sure of a failure, and find the shortest delay that brings it about.
import type { TestNames } from '../guard/test-listener.js';
import { Math, Set } from '../platform/builtins.js';
import type { AppliedDelay, FailureSummary, TestResult } from './plan.js';
import { placesOf, type Trial, trialsOf } from './trials.js';

/** A test that so many rounds in a row have not run, or that has failed so often with nothing delayed, is given up. */
const MISSES = 3;
const UNDELAYED_FAILURES = 2;
const PROOF_ROUNDS = 10;
const HALVINGS = 5;

export interface Discovery {
  readonly names: TestNames;
  readonly level: TestResult['level'];
  readonly test: string;
  readonly file: string;
  /** The delays under which the failure has repeated. */
  readonly trial: Trial;
  /** The shortest under which it was seen. */
  readonly applied: readonly AppliedDelay[];
  readonly failure: FailureSummary;
}

type FailedResult = TestResult & { readonly failure: FailureSummary };

interface Suspicion {
  readonly trial: Trial;
  result: FailedResult;
  hasRepeated: boolean;
  hasPassedUndelayed: boolean;
  hasPassedDelayed: boolean;
  /** The tests whose delays would so far explain its failures and its passes as well as its own. */
  otherSuspects: readonly string[];
  rounds: number;
}

export class TestSearch {
  readonly survey: TestResult;
  readonly placeCount: number;
  readonly tried = new Set<string>();
  discovery: Discovery | undefined;
  /** Its last failure that no delay explains, neither its own nor another test's. */
  undelayedFailure: FailureSummary | undefined;
  readonly #trials: Trial[];
  #suspicion: Suspicion | undefined;
  #halving: { passesAt: number; left: number } | undefined;
  #misses = 0;
  #undelayedFailures = 0;
  /** Whether a trial has been passed over, or has failed and not been proved. */
  #hasDoubts = false;

  constructor(survey: TestResult) {
    this.survey = survey;
    this.placeCount = placesOf(survey).length;
    this.#trials = trialsOf(survey);
  }

  /** Whether it was given up because the rounds did not run it. */
  get isMissing(): boolean {
    return this.#misses >= MISSES && !this.discovery;
  }

  /** Whether all that it had to try has been tried, to a clear end. */
  get isExhausted(): boolean {
    return this.stage === 'done' && this.#misses === 0 && !this.undelayedFailure && !this.#hasDoubts;
  }

  get stage(): 'searching' | 'proving' | 'shortening' | 'done' {
    if (this.#misses >= MISSES || this.#undelayedFailures >= UNDELAYED_FAILURES) return 'done';
    if (this.discovery) return this.#halving ? 'shortening' : 'done';
    return this.#suspicion ? 'proving' : this.#trials.length > 0 ? 'searching' : 'done';
  }

  get trialsLeft(): number {
    return this.stage === 'done' ? 0 : this.discovery ? (this.#halving?.left ?? 0) : this.#trials.length;
  }

  get otherSuspects(): readonly string[] {
    return this.#suspicion?.otherSuspects ?? [];
  }

  /**
   * What it would like in the next round. One test's failure can bring down those after it, and they would repeat in step.
   * So a suspect does the opposite of most of its otherSuspects, which halves their number. `delayed` are the tests with a delay.
   */
  next(delayed: ReadonlySet<string>): Trial {
    const [suspicion, discovery] = [this.#suspicion, this.discovery];
    if (discovery) {
      const time = Math.round((shortestOf(discovery) + (this.#halving?.passesAt ?? 0)) / 2);
      return discovery.trial.map((delay) => ({ ...delay, time }));
    }
    if (!suspicion) return this.#trials[0] ?? [];
    const majority = suspicion.otherSuspects.reduce((sum, test) => sum + (delayed.has(test) ? 1 : -1), 0);
    return majority < 0 || (majority === 0 && !suspicion.hasRepeated) ? suspicion.trial : [];
  }

  /** Takes in how the test did with `trial`, which is empty if it was to have no delay. */
  hear(trial: Trial, result: TestResult | undefined): void {
    if (!result) return this.#miss(trial);
    this.#misses = 0;
    const failed = result.failure ? (result as FailedResult) : undefined;
    if (failed?.applied.length === 0 && failed.otherSuspects.length === 0) {
      this.undelayedFailure = failed.failure;
      this.#undelayedFailures++;
    }
    if (this.discovery) this.#shorten(this.discovery, trial, failed);
    else if (this.#suspicion) this.#prove(this.#suspicion, result, failed);
    else if (trial.length > 0) this.#search(trial, result, failed);
  }

  /** A failed hook or a crash may have cut it off, or its own delay may have ended the process. */
  #miss(trial: Trial): void {
    if (trial.length > 0 || this.#suspicion) this.#misses++;
    if (this.#misses === MISSES - 1 && this.stage === 'searching') this.#hasDoubts = this.#trials.shift() !== undefined;
  }

  #search(trial: Trial, { applied }: TestResult, failed: FailedResult | undefined): void {
    this.#trials.shift();
    if (applied.length === 0) return;
    if (trial.length === 1) this.tried.add(`${trial[0]?.spot} ${trial[0]?.visit}`);
    if (!failed) return;
    this.#hasDoubts = true;
    const unknown = { hasRepeated: false, hasPassedUndelayed: false, hasPassedDelayed: false };
    this.#suspicion = { trial, result: failed, ...unknown, otherSuspects: failed.otherSuspects, rounds: 0 };
  }

  #prove(
    suspicion: Suspicion,
    { applied, otherSuspects: present }: TestResult,
    failed: FailedResult | undefined,
  ): void {
    const isDelayed = applied.length > 0;
    // Real time makes a failure only likely, so one that nothing else explains gets a second chance.
    const isCleared = isDelayed
      ? !failed && (suspicion.hasPassedDelayed || suspicion.otherSuspects.length > 0)
      : Boolean(failed);
    if (isDelayed && failed) {
      suspicion.hasRepeated = true;
      suspicion.otherSuspects = suspicion.otherSuspects.filter((test) => present.includes(test));
      suspicion.result = failed;
    } else if (isDelayed) {
      suspicion.hasPassedDelayed = true;
    } else if (!failed) {
      suspicion.hasPassedUndelayed = true;
      suspicion.otherSuspects = suspicion.otherSuspects.filter((test) => !present.includes(test));
    }
    const { trial, result, hasRepeated, hasPassedUndelayed, otherSuspects } = suspicion;
    const isProven = !isCleared && hasRepeated && hasPassedUndelayed && otherSuspects.length === 0;
    if (isProven) {
      const { names, level, test, file } = this.survey;
      this.discovery = { names, level, test, file, trial, applied: result.applied, failure: result.failure };
      this.#halving = trial.length === 1 ? { passesAt: 0, left: HALVINGS } : undefined;
    }
    if (isProven || isCleared || ++suspicion.rounds >= PROOF_ROUNDS) this.#suspicion = undefined;
  }

  #shorten(discovery: Discovery, [delay]: Trial, failed: FailedResult | undefined): void {
    const halving = this.#halving;
    if (!halving || !delay) return;
    const isSame = failed?.applied.length === 1 && failed.failure.location?.line === discovery.failure.location?.line;
    if (isSame) this.discovery = { ...discovery, applied: failed.applied, failure: failed.failure };
    else halving.passesAt = delay.time;
    const shortest = shortestOf(this.discovery ?? discovery);
    if (--halving.left === 0 || shortest - halving.passesAt <= Math.max(4, shortest / 8)) this.#halving = undefined;
  }
}

/** The milliseconds for which things were delayed in all. */
export function shortestOf({ applied }: Pick<Discovery, 'applied'>): number {
  return applied.reduce((sum, { time }) => sum + time, 0);
}
