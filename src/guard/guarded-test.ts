import { failureDelivered } from '../scope/assertion-events.js';
import { locate } from '../scope/call-sites.js';
import { Scope } from '../scope/scope.js';
import { settingsOf } from '../scope/settings.js';
import { andThen, type Soon } from '../scope/soon.js';
import { type Stray, takeStrays } from '../scope/strays.js';
import { hideOwnFrames } from '../scope/traces.js';
import { pendingJobs } from '../scope/work/settle.js';
import { TestTime } from '../time/test-time.js';
import { runningClocks } from '../time/virtual/running.js';
import { Audit, type AuditHost } from './audit.js';
import type { Finding } from './finding.js';
import { Hold, type HoldOptions } from './hold.js';
import { isRepeatedHookFault } from './hook-faults.js';
import { lateFailure, missingAwait } from './late-failures.js';
import { leaks } from './leaks.js';
import { isWanted, levelOf } from './levels.js';
import { openTests } from './open-tests.js';
import { report } from './report.js';
import { tallyTest } from './tally.js';

/** What the guard needs to know of one test, and of its runner. */
export interface TestHost extends AuditHost {
  /** The test that this one is a subtest of. */
  readonly outer?: GuardedTest | undefined;
  readonly isRetry: boolean;
  readonly reporterShowsCode: boolean;
  name(): string;
  /** Whether a failure now is sure to fail the run: no retry is left, and the test is not expected to fail. */
  isFailureFinal(): boolean;
  /** Whether the runner itself ends a running test for this error, as it must when that keeps `done` from being called. */
  runnerHandles(stray: Stray): boolean;
  /** Whether this is what the runner's own `skip` throws, which it expects to go uncaught. */
  isSkip?(error: unknown): boolean;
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
  readonly audit: Audit;
  readonly #host: TestHost;
  readonly #hold: Hold;
  readonly #strays: Stray[] = [];
  /** A test that has nothing to do with a virtual clock does without. */
  #time: TestTime | undefined;
  #takenOver: ((error: unknown) => void) | undefined;
  #hasFailed = false;

  constructor(host: TestHost) {
    const { declaration, outer, realm } = host;
    this.#host = host;
    this.scope = new Scope({
      settings: settingsOf(realm),
      patience: outer ? { ...outer.scope.patience, ...declaration.patience } : declaration.patience,
      onStray: (stray) => this.#onStray(stray),
    });
    if (declaration.clock || outer) this.#time = this.#createTime();
    this.audit = new Audit(this.scope, host);
    this.#hold = new Hold(this.scope, this.audit);
    openTests.set(this.scope, this);
    if (!host.isRetry) tallyTest();
  }

  beginBody(): void {
    this.scope.bodyEnded = false;
    // A body that awaits all that it calls drops no promise, so there is no start of one to point at.
    this.scope.work.beginBody(!this.audit.isStraight);
    this.#time?.beginBody();
  }

  /** Holds the test open while the work that it left can still end, and returns that work's failures. */
  endBody(hasPassed: boolean): Soon<unknown[]> {
    if (this.scope.bodyEnded) return [];
    this.#hasFailed = !hasPassed;
    return this.#settle(hasPassed, 'body', this.#takeFailures);
  }

  /**
   * Audits the test and closes it. This comes after `afterEach`, which may yet run an assertion or await a promise.
   * `hooksRan` says whether any of the user's code has run since `endBody`.
   */
  finish(hasPassed: boolean, hooksRan = true): Soon<unknown[]> {
    if (!this.scope.isOpen) return [];
    this.#hasFailed ||= !hasPassed;
    const isSettled = this.scope.bodyEnded && !hooksRan && !this.#hold.hasSparedTimers;
    return isSettled ? this.#conclude() : this.#settle(hasPassed, 'clean-up', this.#conclude);
  }

  /** For a body with a clean-up inside it, as a spec's has: what would end it early goes to `interrupt` instead. */
  takeOver(interrupt: (error: unknown) => void): void {
    this.#takenOver = interrupt;
    this.scope.work.resumeSetUp();
  }

  /** Holds the test as if its body had ended, and returns the late failures. The body then goes on. */
  async settleMidway(hasPassed: boolean): Promise<unknown[]> {
    if (this.scope.bodyEnded) return [];
    const errors = await this.endBody(hasPassed);
    this.beginBody();
    return errors;
  }

  #createTime(): TestTime {
    const host = this.#host;
    const { declaration, outer, realm } = host;
    return new TestTime(this.scope, {
      mode: declaration.clock,
      outer: outer?.scope,
      realm,
      site: () => declaration.site && locate(declaration.site, realm),
      interrupt: (error) => (this.#takenOver ? this.#takenOver(error) : host.interrupt(error)),
    });
  }

  #settle(hasPassed: boolean, after: HoldOptions['after'], next: (this: this) => unknown[]): Soon<unknown[]> {
    this.scope.bodyEnded = true;
    // The body may have left a `withVirtualTime` running.
    if (runningClocks.length > 0) this.#time ??= this.#createTime();
    this.#time?.endPhase(hasPassed);
    const held = this.#hold.begin({
      after,
      time: this.#time,
      hasFailed: () => this.#hasFailed,
      hasStrays: () => this.#strays.length > 0,
    });
    return andThen(held, () => {
      this.#hold.end();
      return next.call(this);
    });
  }

  #conclude(): unknown[] {
    try {
      const errors = this.#takeFailures();
      // What a failed or skipped test left undone is a consequence, and would only bury the cause.
      if (!this.#hasFailed) this.#addFaults(errors);
      return errors;
    } finally {
      openTests.delete(this.scope);
      this.audit.close();
      this.#time?.close();
      this.scope.close();
    }
  }

  #onStray(stray: Stray): boolean {
    const { scope } = this;
    const host = this.#host;
    if (levelOf('late-failure', scope) === 'off' || host.isSkip?.(stray.error)) return false;
    if (!scope.isOpen) {
      const finding = lateFailure(stray, scope, () => false, host.name());
      for (const error of this.#report([finding])) host.reportAfterwards(error, stray);
      return true;
    }
    if (!scope.bodyEnded && !this.#takenOver && host.runnerHandles(stray)) return false;
    if (stray.event === 'uncaughtException' && this.#time?.interrupt(stray.error)) return true;
    this.#strays.push(stray);
    return true;
  }

  /** The errors of the clock, and those that nothing caught. */
  #takeFailures(): unknown[] {
    const { scope, audit } = this;
    const errors = this.#time?.takeErrors() ?? [];
    this.#hasFailed ||= errors.length > 0;
    if (this.#strays.length === 0) return errors;
    const victim = { name: this.#host.name(), isFinal: !this.#takenOver && this.#host.isFailureFinal() };
    const strays = takeStrays(this.#strays).filter((stray) => !isRepeatedHookFault(stray, scope, victim));
    this.#hasFailed ||= strays.length > 0 && isWanted('late-failure', scope);
    const findings = strays.map((stray) => lateFailure(stray, scope, (location) => audit.isInTest(location)));
    return [...errors, ...this.#report(findings)];
  }

  /** Adds to `errors` what a test that has passed so far has left undone. */
  #addFaults(errors: unknown[]): void {
    const { scope } = this;
    for (const check of scope.finalChecks) {
      try {
        check();
      } catch (error) {
        failureDelivered(error);
        hideOwnFrames(error);
        errors.push(error);
      }
    }
    const findings = scope.unmetObligations().map(missingAwait);
    findings.push(...this.audit.findings(findings.length > 0));
    if (isWanted('leak', scope)) {
      findings.push(...leaks([...pendingJobs(scope), ...scope.droppedTimers, ...(this.#time?.leftovers() ?? [])]));
    }
    if (findings.length > 0) errors.push(...this.#report(findings));
  }

  #report(findings: readonly Finding[]): Error[] {
    return report(findings, this.scope, this.#host.name(), this.#host.reporterShowsCode);
  }
}
