// The search in one test: try each place, make sure of a failure, and find the shortest delay that brings it about.
import { Math, Set } from '../../runtime/builtins.js';
import type { Failure, Held, Outcome } from './plan.js';
import { placesOf, type Trial, trialsOf } from './trials.js';

/** A test that so many rounds in a row have not run, or that has failed so often with nothing held back, is given up. */
const MISSES = 3;
const UNHELD_FAILURES = 2;
const PROOF_ROUNDS = 10;
const HALVINGS = 5;

export interface Discovery {
  readonly name: string;
  readonly level: Outcome['level'];
  readonly test: string;
  readonly file: string;
  /** The delays under which the failure has repeated. */
  readonly trial: Trial;
  /** The shortest under which it was seen. */
  readonly held: readonly Held[];
  readonly failure: Failure;
}

type FailedOutcome = Outcome & { readonly failure: Failure };

interface Suspicion {
  readonly trial: Trial;
  outcome: FailedOutcome;
  hasRepeated: boolean;
  hasPassedUnheld: boolean;
  hasPassedHeld: boolean;
  /** The tests whose delays would so far explain its failures and its passes as well as its own. */
  alibis: readonly string[];
  rounds: number;
}

export class Inquiry {
  readonly survey: Outcome;
  readonly placeCount: number;
  readonly tried = new Set<string>();
  discovery: Discovery | undefined;
  /** Its last failure that no delay explains, neither its own nor another test's. */
  unheldFailure: Failure | undefined;
  readonly #trials: Trial[];
  #suspicion: Suspicion | undefined;
  #halving: { passesAt: number; left: number } | undefined;
  #misses = 0;
  #unheldFailures = 0;

  constructor(survey: Outcome) {
    this.survey = survey;
    this.placeCount = placesOf(survey).length;
    this.#trials = trialsOf(survey);
  }

  /** Whether it was given up because the rounds did not run it. */
  get isMissing(): boolean {
    return this.#misses >= MISSES && !this.discovery;
  }

  get stage(): 'searching' | 'proving' | 'shortening' | 'done' {
    if (this.#misses >= MISSES || this.#unheldFailures >= UNHELD_FAILURES) return 'done';
    if (this.discovery) return this.#halving ? 'shortening' : 'done';
    return this.#suspicion ? 'proving' : this.#trials.length > 0 ? 'searching' : 'done';
  }

  get trialsLeft(): number {
    return this.stage === 'done' ? 0 : this.discovery ? (this.#halving?.left ?? 0) : this.#trials.length;
  }

  get alibis(): readonly string[] {
    return this.#suspicion?.alibis ?? [];
  }

  /**
   * What it would like in the next round. One test's failure can bring down those after it, and they would repeat in step.
   * So a suspect does the opposite of most of its alibis, which halves their number. `held` are the tests with a delay.
   */
  next(held: ReadonlySet<string>): Trial {
    const [suspicion, discovery] = [this.#suspicion, this.discovery];
    if (discovery) {
      const time = Math.round((shortestOf(discovery) + (this.#halving?.passesAt ?? 0)) / 2);
      return discovery.trial.map((delay) => ({ ...delay, time }));
    }
    if (!suspicion) return this.#trials[0] ?? [];
    const majority = suspicion.alibis.reduce((sum, test) => sum + (held.has(test) ? 1 : -1), 0);
    return majority < 0 || (majority === 0 && !suspicion.hasRepeated) ? suspicion.trial : [];
  }

  /** Takes in how the test did with `trial`, which is empty if it was to have no delay. */
  hear(trial: Trial, outcome: Outcome | undefined): void {
    if (!outcome) return this.#miss(trial);
    this.#misses = 0;
    const failed = outcome.failure ? (outcome as FailedOutcome) : undefined;
    if (failed?.held.length === 0 && failed.alibis.length === 0) {
      this.unheldFailure = failed.failure;
      this.#unheldFailures++;
    }
    if (this.discovery) this.#shorten(this.discovery, trial, failed);
    else if (this.#suspicion) this.#prove(this.#suspicion, outcome, failed);
    else if (trial.length > 0) this.#search(trial, outcome, failed);
  }

  /** A failed hook or a crash may have cut it off, or its own delay may have ended the process. */
  #miss(trial: Trial): void {
    if (trial.length > 0 || this.#suspicion) this.#misses++;
    if (this.#misses === MISSES - 1 && this.stage === 'searching') this.#trials.shift();
  }

  #search(trial: Trial, { held }: Outcome, failed: FailedOutcome | undefined): void {
    this.#trials.shift();
    if (held.length === 0) return;
    if (trial.length === 1) this.tried.add(`${trial[0]?.spot} ${trial[0]?.visit}`);
    if (!failed) return;
    const unknown = { hasRepeated: false, hasPassedUnheld: false, hasPassedHeld: false };
    this.#suspicion = { trial, outcome: failed, ...unknown, alibis: failed.alibis, rounds: 0 };
  }

  #prove(suspicion: Suspicion, { held, alibis: present }: Outcome, failed: FailedOutcome | undefined): void {
    const isHeld = held.length > 0;
    // Real time makes a failure only likely, so one that nothing else explains gets a second chance.
    const isCleared = isHeld ? !failed && (suspicion.hasPassedHeld || suspicion.alibis.length > 0) : Boolean(failed);
    if (isHeld && failed) {
      suspicion.hasRepeated = true;
      suspicion.alibis = suspicion.alibis.filter((test) => present.includes(test));
      suspicion.outcome = failed;
    } else if (isHeld) {
      suspicion.hasPassedHeld = true;
    } else if (!failed) {
      suspicion.hasPassedUnheld = true;
      suspicion.alibis = suspicion.alibis.filter((test) => !present.includes(test));
    }
    const { trial, outcome, hasRepeated, hasPassedUnheld, alibis } = suspicion;
    const isProven = !isCleared && hasRepeated && hasPassedUnheld && alibis.length === 0;
    if (isProven) {
      const { name, level, test, file } = this.survey;
      this.discovery = { name, level, test, file, trial, held: outcome.held, failure: outcome.failure };
      this.#halving = trial.length === 1 ? { passesAt: 0, left: HALVINGS } : undefined;
    }
    if (isProven || isCleared || ++suspicion.rounds >= PROOF_ROUNDS) this.#suspicion = undefined;
  }

  #shorten(discovery: Discovery, [delay]: Trial, failed: FailedOutcome | undefined): void {
    const halving = this.#halving;
    if (!halving || !delay) return;
    const isSame = failed?.held.length === 1 && failed.failure.location?.line === discovery.failure.location?.line;
    if (isSame) this.discovery = { ...discovery, held: failed.held, failure: failed.failure };
    else halving.passesAt = delay.time;
    const shortest = shortestOf(this.discovery ?? discovery);
    if (--halving.left === 0 || shortest - halving.passesAt <= Math.max(4, shortest / 8)) this.#halving = undefined;
  }
}

/** The milliseconds for which things were held back in all. */
export function shortestOf({ held }: Pick<Discovery, 'held'>): number {
  return held.reduce((sum, { time }) => sum + time, 0);
}
