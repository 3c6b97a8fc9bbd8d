import { Set } from '../runtime/builtins.js';
import { shielded } from '../runtime/index.js';
import { type Stray, takeStrays } from '../scope/stray.js';
import type { Declaration } from './declaration.js';
import { type Culprit, lateFailure } from './findings/late-failure/finding.js';
import { hookFaultOf, warnIfRepeated } from './findings/late-failure/hook-faults.js';
import { cancelErrors, enterError, failRun } from './ledger.js';
import { failsOn, isWanted, levelOf } from './report/levels.js';
import { report, type Subject } from './report/report.js';
import { tally } from './report/tally.js';

/** How a runner treats the errors that nothing caught. */
export interface ErrorRules {
  /** Whether the runner itself ends a running test for this error, as it must when that keeps `done` from being called. */
  runnerHandles(stray: Stray): boolean;
  /** Whether the runner expects this error to go uncaught, as that of its `skip`, or has been told to filter such errors. */
  leavesAlone?(stray: Stray): boolean;
  /** Whether the runner retries a test for an error that comes while its body runs. */
  readonly retriesUncaught?: boolean;
  /** Reports an error that came after the test's verdict in the runner's own way. Returns false if it is too late for that. */
  reportAfterwards?(error: Error, stray: Stray): boolean;
}

/** Those of the rules that still hold when the test's file has finished. They must not refer to the test. */
export type RulesAfterFile = Pick<ErrorRules, 'leavesAlone' | 'reportAfterwards'>;

/** The errors of one try of a test that nothing caught: those that it takes from the runner, and what they become. */
export class UncaughtErrors {
  readonly #subject: Subject;
  readonly #declaration: Declaration;
  readonly #rules: Omit<ErrorRules, 'runnerHandles'>;
  readonly #strays: Stray[] = [];
  /** What this try has entered in the ledger. */
  readonly #entered = new Set<unknown>();

  constructor(subject: Subject, declaration: Declaration, rules: Omit<ErrorRules, 'runnerHandles'>) {
    this.#subject = subject;
    this.#declaration = declaration;
    this.#rules = rules;
  }

  get hasAny(): boolean {
    return this.#strays.length > 0;
  }

  get hasEntered(): boolean {
    return this.#entered.size > 0;
  }

  /** Whether the guard has a say in this error at all. */
  isOurs(stray: Stray): boolean {
    return levelOf('late-failure', this.#subject.scope) !== 'off' && !this.#rules.leavesAlone?.(stray);
  }

  /** Keeps an error for the test's verdict. */
  add(stray: Stray): void {
    this.#strays.push(stray);
  }

  /** Enters an error in the ledger, which the test is about to be failed for. */
  enter(error: unknown, stray?: Stray, hookFault?: string): void {
    const isRetriable = this.#rules.retriesUncaught && stray?.isAfterBody === false;
    this.#entered.add(error);
    enterError(this.#declaration, { error, isRetriable, hookFault });
  }

  /** Takes this try's errors out of the ledger again. */
  cancel(): void {
    cancelErrors(this.#declaration, this.#entered);
  }

  /** Reports the errors so far. `count` leaves out the repeats of a hook's fault, which only `sparesRepeats` looks for. */
  take(owner: Culprit, sparesRepeats: boolean): { readonly errors: unknown[]; readonly count: number } {
    const { name, scope, isObserving } = this.#subject;
    const isDeduplicated = sparesRepeats && !isObserving && failsOn('late-failure', scope);
    const strays = takeStrays(this.#strays).filter((stray) => !(isDeduplicated && warnIfRepeated(stray, name)));
    const errors = strays.flatMap((stray) => {
      const reported = shielded(() => this.#report(stray, owner)) ?? (isObserving ? [] : [stray.error]);
      const hookFault = isDeduplicated ? shielded(() => hookFaultOf(stray)) : undefined;
      for (const error of reported) this.enter(error, stray, hookFault);
      return reported;
    });
    return { errors, count: strays.length };
  }

  /** Fails the run for an error that came after the test's verdict. Returns whether it is kept from the runner. */
  reportAfterwards(stray: Stray, wasCutShort: boolean): boolean {
    const { name, scope, isObserving } = this.#subject;
    for (const error of this.#report(stray, { scope, test: this.#declaration.source, endedAs: name, wasCutShort })) {
      if (!this.#rules.reportAfterwards?.(error, stray)) failRun(error);
    }
    return !isObserving;
  }

  #report(stray: Stray, owner: Culprit): Error[] {
    const { scope, isObserving } = this.#subject;
    const finding = lateFailure(stray, owner);
    const errors = report(finding, this.#subject);
    if (errors.length === 0 && !isObserving && isWanted(finding.kind, scope)) tally({ type: 'kept' });
    return errors;
  }
}
