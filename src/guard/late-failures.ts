import { printToStderr } from '../node/index.js';
import { takeUncaught, type UncaughtError, type UncaughtEvent } from '../node/scope/uncaught-error.js';
import { inFlight } from '../node/work/index.js';
import { Promise, Set } from '../platform/builtins.js';
import { catchingFaults, prefaced } from '../platform/index.js';
import { commandSettings, emitEvent } from '../report/index.js';
import type { Declaration } from './declaration.js';
import { defer, isRunningReferenced, timeWithoutHolds } from './deferred-errors.js';
import { toError } from './finding-error.js';
import type { Finding } from './findings/finding.js';
import { type FailureOwner, lateFailure } from './findings/late-failure/finding.js';
import { hookFaultOf, repeatOf } from './findings/late-failure/hook-faults.js';
import { latest } from './hangs/hook-run.js';
import { cancelErrors, enterError, failRun } from './ledger.js';
import { failsOn, isLookedFor, isWanted } from './levels.js';
import { isAnyTestHeld } from './plain-time.js';
import { emitFinding, reportFinding, type Subject } from './report-finding.js';

/** How a runner treats the errors that nothing caught. */
export interface ErrorRules {
  /** Whether the runner itself ends a running test for this error, as it must when that keeps `done` from being called. */
  runnerHandles(uncaught: UncaughtError): boolean;
  /** Whether the runner expects this error to go uncaught, as that of its `skip`, or has been told to filter such errors. */
  leavesAlone?(uncaught: UncaughtError): boolean;
  /** Whether the runner would by itself let this error pass. */
  ignores?(uncaught: UncaughtError): boolean;
  /** Whether the runner retries a test for an error that comes while its body runs. */
  readonly retriesUncaught?: boolean;
  /** Whether the end of a file stops its timers, as closing a DOM's window does. */
  readonly stopsTimersAtEnd?: boolean;
  /** Whether a file ends only when all the work that keeps its process alive has. */
  readonly waitsForWork?: boolean;
  /** Reports an error that came after the test's verdict in the runner's own way. Returns false if it is too late for that. */
  reportAfterwards?(error: Error, uncaught: UncaughtError): boolean;
}

/** Those of the rules that still hold when the test's file has finished. They must not refer to the test. */
export type RulesAfterFile = Pick<ErrorRules, 'leavesAlone' | 'reportAfterwards'>;

/** The errors of one try of a test that nothing caught: those that it takes from the runner, and what they become. */
export class LateFailures {
  readonly #subject: Subject;
  readonly #declaration: Declaration;
  readonly #rules: Omit<ErrorRules, 'runnerHandles'>;
  readonly #uncaughtErrors: UncaughtError[] = [];
  /** What this try has entered in the ledger. */
  readonly #entered = new Set<unknown>();

  constructor(subject: Subject, declaration: Declaration, rules: Omit<ErrorRules, 'runnerHandles'>) {
    this.#subject = subject;
    this.#declaration = declaration;
    this.#rules = rules;
  }

  get hasAny(): boolean {
    return this.#uncaughtErrors.length > 0;
  }

  get hasEntered(): boolean {
    return this.#entered.size > 0;
  }

  /** Whether the guard has a say in this error at all. */
  isOurs(uncaught: UncaughtError): boolean {
    if (!isLookedFor('late-failure', this.#subject.scope) || this.#rules.leavesAlone?.(uncaught)) return false;
    if (uncaught.isAfterBody && isAnyTestHeld())
      uncaught.inHold = {
        ...timeWithoutHolds(),
        isOfTimer: inFlight.loopPhase() === 'timers',
        isReferenced: isRunningReferenced(),
      };
    return true;
  }

  /** Whether the runner is not to hear of the error now. */
  keeps(uncaught: UncaughtError): boolean {
    return !this.#subject.isObserving || uncaught.inHold !== undefined;
  }

  /** Keeps an error for the test's verdict. */
  add(uncaught: UncaughtError): void {
    this.#uncaughtErrors.push(uncaught);
  }

  /** Enters an error in the ledger, which the test is about to be failed for. */
  enter(error: unknown, uncaught?: UncaughtError, hookFault?: string): void {
    const isRetriable = this.#rules.retriesUncaught && uncaught?.isAfterBody === false;
    this.#entered.add(error);
    enterError(this.#declaration, { error, isRetriable, hookFault });
  }

  /** Takes this try's errors out of the ledger again. */
  cancel(): void {
    cancelErrors(this.#declaration, this.#entered);
  }

  /** Reports the errors so far. `count` leaves out the repeats of a hook's fault, which only `sparesRepeats` looks for. */
  take(owner: FailureOwner, sparesRepeats: boolean): { readonly errors: unknown[]; readonly count: number } {
    const { scope, isObserving } = this.#subject;
    const isDeduplicated = sparesRepeats && !isObserving && failsOn('late-failure', scope);
    const uncaughtErrors = takeUncaught(this.#uncaughtErrors).filter(
      (uncaught) => !(isDeduplicated && this.#warnIfRepeated(uncaught)),
    );
    const errors = uncaughtErrors.flatMap((uncaught) => {
      const reported = catchingFaults(() => this.#report(uncaught, owner)) ?? (isObserving ? [] : [uncaught.error]);
      const hookFault = isDeduplicated ? catchingFaults(() => hookFaultOf(uncaught)) : undefined;
      for (const error of reported) this.enter(error, uncaught, hookFault);
      return reported;
    });
    return { errors, count: uncaughtErrors.length };
  }

  /** Fails the run for an error that came after the test's verdict. Returns whether it is kept from the runner. */
  reportAfterwards(uncaught: UncaughtError, wasCutShort: boolean): boolean {
    const { name, scope } = this.#subject;
    for (const error of this.#report(uncaught, { scope, test: this.#declaration.source, endedAs: name, wasCutShort })) {
      if (!this.#rules.reportAfterwards?.(error, uncaught)) failRun(error);
    }
    return this.keeps(uncaught);
  }

  #warnIfRepeated(uncaught: UncaughtError): boolean {
    const finding = repeatOf(uncaught);
    if (!finding) return false;
    if (!emitFinding(finding, 'warn', this.#subject))
      printToStderr(`Warning in "${this.#subject.name}": ${finding.problem}`);
    return true;
  }

  #report(uncaught: UncaughtError, owner: FailureOwner): Error[] {
    const { scope, isObserving } = this.#subject;
    const finding = lateFailure(uncaught, owner);
    const { errors, isKnown } = reportFinding(finding, this.#subject);
    if (isKnown || isObserving) return this.#rules.ignores?.(uncaught) ? [] : this.#leaveToRunner(uncaught, finding);
    if (errors.length === 0 && isWanted(finding.kind, scope)) emitEvent({ type: 'kept' });
    return errors;
  }

  /** A baseline hides no error that the runner would have seen. Gives the error to fail the test with, if any. */
  #leaveToRunner({ inHold, event }: UncaughtError, finding: Finding): Error[] {
    const { name, isObserving, reporterShowsCode } = this.#subject;
    if (!inHold && isObserving) return [];
    const error = prefaced(
      `The test "${name}" has an uncaught error, for which the runner would fail without whenready too.`,
      toError(finding, !reporterShowsCode),
    );
    if (!inHold) return [error];
    const { teardowns } = latest;
    // A test that has been held may have failed only because its teardown was put off. The next run observes it, and tells.
    const unlessInDoubt = (pass: () => void) => (): void =>
      !isObserving && commandSettings().updatesBaseline && latest.teardowns > teardowns
        ? emitEvent({ type: 'kept' })
        : pass();
    const isStopped = !inHold.isReferenced || (inHold.isOfTimer && this.#rules.stopsTimersAtEnd);
    defer({
      ...inHold,
      ...(inHold.isReferenced && this.#rules.waitsForWork && { due: -Infinity }),
      beforeEnd: unlessInDoubt(() => failRun(error)),
      afterEnd: unlessInDoubt(isStopped ? () => {} : raiser(event, error)),
    });
    return [];
  }
}

function raiser(event: UncaughtEvent, error: Error): () => void {
  return () => {
    if (event === 'uncaughtException') throw error;
    void Promise.reject(error);
  };
}
