import { failureDelivered } from '../scope/assertion-events.js';
import { locate } from '../scope/call-sites.js';
import { contextPatience } from '../scope/context.js';
import { natives } from '../scope/natives.js';
import { Scope } from '../scope/scope.js';
import { settingsOf } from '../scope/settings.js';
import { andThen, type Soon } from '../scope/soon.js';
import { type Stray, takeStrays } from '../scope/strays.js';
import { hideOwnFrames } from '../scope/traces.js';
import { pendingJobs, settleDeadline, settleWork } from '../scope/work/settle.js';
import { TestTime } from '../time/test-time.js';
import { Audit, type AuditHost } from './audit.js';
import type { Finding } from './finding.js';
import { isRepeatedHookFault } from './hook-faults.js';
import { lateFailure, missingAwait } from './late-failures.js';
import { leaks } from './leaks.js';
import { isWanted, levelOf } from './levels.js';
import { report } from './report.js';
import { tallyTest } from './tally.js';

/** What the guard needs to know of one test, and of its runner. */
export interface TestHost extends AuditHost {
  readonly name: string;
  /** The test that this one is a subtest of. */
  readonly outer?: GuardedTest | undefined;
  readonly isRetry: boolean;
  readonly reporterShowsCode: boolean;
  /** Whether the runner itself ends a running test for this error, as it must when that keeps `done` from being called. */
  runnerHandles(stray: Stray): boolean;
  /** Makes the run fail for an error that came after the test was reported. */
  reportAfterwards(error: Error, stray: Stray): void;
  /** Ends the running body with `error`. */
  interrupt(error: unknown): void;
}

/**
 * One run of one test, from its first `beforeEach` to its verdict. A host calls `beginBody`, `endBody` and `finish` in
 * that order, and fails the test with the errors that the last two return.
 */
export class GuardedTest {
  readonly scope: Scope;
  readonly #host: TestHost;
  readonly #audit: Audit;
  readonly #time: TestTime;
  readonly #strays: Stray[] = [];
  #hasFailed = false;
  #timeHeld = 0;

  constructor(host: TestHost) {
    const { declaration, outer } = host;
    this.#host = host;
    this.scope = new Scope({
      settings: settingsOf(host.realm),
      patience: { ...outer?.scope.run(contextPatience), ...declaration.patience },
      onStray: (stray) => this.#onStray(stray),
    });
    this.#time = new TestTime(this.scope, {
      mode: declaration.clock,
      outer: outer?.scope,
      realm: host.realm,
      site: () => declaration.site && locate(declaration.site, host.realm),
      interrupt: (error) => host.interrupt(error),
    });
    this.#audit = new Audit(this.scope, host);
    if (!host.isRetry) tallyTest();
  }

  beginBody(): void {
    // A body that awaits all that it calls drops no promise, so there is no start of one to point at.
    this.scope.work.beginBody(!this.#audit.isStraight);
    this.#time.beginBody();
  }

  /** Holds the test open while the work that it left can still end, and returns that work's failures. */
  endBody(hasPassed: boolean): Soon<unknown[]> {
    if (this.scope.bodyEnded) return [];
    this.#hasFailed = !hasPassed;
    return andThen(this.#settle(hasPassed), () => [
      ...this.#time.takeErrors(),
      ...this.#report(this.#takeLateFailures()),
    ]);
  }

  /**
   * Audits the test and closes it. This comes after `afterEach`, which may yet run an assertion or await a promise.
   * `hooksRan` says whether any of the user's code has run since `endBody`.
   */
  finish(hasPassed: boolean, hooksRan = true): Soon<unknown[]> {
    if (!this.scope.isOpen) return [];
    this.#hasFailed ||= !hasPassed;
    return andThen(hooksRan || !this.scope.bodyEnded ? this.#settle(hasPassed) : undefined, () => this.#conclude());
  }

  #conclude(): unknown[] {
    const { scope } = this;
    try {
      const clockErrors = this.#time.takeErrors();
      this.#hasFailed ||= clockErrors.length > 0;
      const errors = [...clockErrors, ...this.#report(this.#takeLateFailures())];
      // What a failed or skipped test left undone is a consequence, and would only bury the cause.
      return this.#hasFailed ? errors : [...errors, ...this.#runFinalChecks(), ...this.#report(this.#findFaults())];
    } finally {
      this.#audit.close();
      this.#time.close();
      scope.close();
      scope.onStray = reportingAfterwards(scope, this.#host);
    }
  }

  #settle(hasPassed: boolean): Soon<void> {
    const { scope } = this;
    scope.bodyEnded = true;
    this.#time.endPhase(hasPassed);
    const start = natives.now();
    const mayWait = levelOf('late-failure', scope) !== 'off' || isWanted('unreached-assertion', scope);
    const deadline = mayWait ? settleDeadline(scope) - this.#timeHeld : start;
    const isExpectingMore = (): boolean => !this.#hasFailed && this.#strays.length === 0 && this.#audit.isWaiting();
    const settled = this.#time.runOut(mayWait && !this.#hasFailed, deadline, () =>
      settleWork(scope, deadline, isExpectingMore),
    );
    return andThen(settled, () => void (this.#timeHeld += natives.now() - start));
  }

  #onStray(stray: Stray): boolean {
    const { scope } = this;
    const host = this.#host;
    if (levelOf('late-failure', scope) === 'off') return false;
    if (!scope.bodyEnded && host.runnerHandles(stray)) return false;
    if (stray.event === 'uncaughtException' && this.#time.interrupt(stray.error)) return true;
    this.#strays.push(stray);
    return true;
  }

  #takeLateFailures(): Finding[] {
    if (this.#strays.length === 0) return [];
    const distinct = takeStrays(this.#strays).filter((stray) => !isRepeatedHookFault(stray, this.scope, this.#host));
    this.#hasFailed ||= distinct.length > 0 && isWanted('late-failure', this.scope);
    return distinct.map((stray) => lateFailure(stray, this.scope, this.#audit.isInTest));
  }

  #runFinalChecks(): unknown[] {
    return this.scope.finalChecks.flatMap((check) => {
      try {
        check();
        return [];
      } catch (error) {
        failureDelivered(error);
        hideOwnFrames(error);
        return [error];
      }
    });
  }

  #findFaults(): Finding[] {
    const { scope } = this;
    const dropped = [...scope.obligations].filter((obligation) => !obligation.isMet()).map(missingAwait);
    return [
      ...dropped,
      ...this.#audit.findings(dropped.length > 0),
      ...(isWanted('leak', scope) ? leaks([...pendingJobs(scope), ...scope.dropped, ...this.#time.leftovers()]) : []),
    ];
  }

  #report(findings: readonly Finding[]): Error[] {
    return report(findings, this.scope, this.#host.name, this.#host.reporterShowsCode);
  }
}

/** What is left of the guard once its test has been reported. It holds little, since it may be kept for long. */
function reportingAfterwards(scope: Scope, { name, reporterShowsCode, reportAfterwards }: TestHost): Scope['onStray'] {
  return (stray) => {
    if (levelOf('late-failure', scope) === 'off') return false;
    const finding = lateFailure(stray, scope, () => false, name);
    for (const error of report([finding], scope, name, reporterShowsCode)) reportAfterwards(error, stray);
    return true;
  };
}
