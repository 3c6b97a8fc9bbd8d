import { reportFault, shielded } from '../runtime/faults.js';
import { hideOwnFrames } from '../runtime/frames.js';
import { natives } from '../runtime/natives.js';
import { show } from '../runtime/show.js';
import { locate } from '../runtime/source-maps.js';
import { failureDelivered } from '../scope/assertion-events.js';
import { Scope } from '../scope/scope.js';
import { settingsOf } from '../scope/settings.js';
import { canEnd, pendingJobs, settleDeadline } from '../scope/settle.js';
import { andThen, type Soon } from '../scope/soon.js';
import type { Stray } from '../scope/strays.js';
import { TestTime } from '../time/test-time.js';
import { runningClocks } from '../time/virtual/running.js';
import { Audit } from './audit.js';
import type { Declaration } from './declaration.js';
import type { Owner } from './findings/late-failure/finding.js';
import { leaks } from './findings/leak.js';
import { missingAwait } from './findings/missing-await.js';
import { Hold, type HoldPhase } from './hold.js';
import { enterTest } from './ledger.js';
import { lingeringTests, openTests } from './open-tests.js';
import { commandSettings, isWanted, levelOf } from './report/levels.js';
import { report, type Subject } from './report/report.js';
import { printToStderr } from './report/stderr.js';
import { tallyTest } from './report/tally.js';
import { type ErrorRules, UncaughtErrors } from './uncaught-errors.js';

/** What the guard needs to know of one test, and of its runner. */
export interface TestHost extends ErrorRules {
  readonly name: string;
  readonly declaration: Declaration;
  /** The global object of the test's file. */
  readonly realm: typeof globalThis;
  /** The test that this one is a subtest of. */
  readonly outer?: GuardedTest | undefined;
  readonly isRetry: boolean;
  readonly reporterShowsCode: boolean;
  /** Ends the running body with `error`. */
  interrupt(error: unknown): void;
}

/**
 * One try of one test, from its first `beforeEach` to its verdict. A host calls `beginBody`, `endBody` and `finish` in
 * that order, and fails the test with the errors that the last two return. None of them throws: a fault of ours goes to
 * the ledger.
 */
export class GuardedTest implements Subject {
  readonly name: string;
  readonly scope: Scope;
  readonly audit: Audit;
  readonly uncaught: UncaughtErrors;
  /** Under `--observe`. A test that comes through our own API is guarded in a plain run, and so stays guarded. */
  readonly isObserving: boolean;
  readonly reporterShowsCode: boolean;
  readonly #host: TestHost;
  readonly #hold: Hold;
  /** A test that has nothing to do with a virtual clock does without. */
  #time: TestTime | undefined;
  #takenOver: ((error: unknown) => void) | undefined;
  #hasFailed = false;
  #wasCutShort = false;

  /** Gives `undefined` after a fault of ours, and the test then runs unguarded. */
  static open(host: TestHost): GuardedTest | undefined {
    return shielded(() => new GuardedTest(host));
  }

  private constructor(host: TestHost) {
    const { declaration, outer, realm } = host;
    this.#host = host;
    this.name = host.name;
    this.reporterShowsCode = host.reporterShowsCode;
    this.isObserving = commandSettings().observe === true && !declaration.isOurs && (outer?.isObserving ?? true);
    this.scope = new Scope({
      settings: settingsOf(realm),
      patience: outer ? { ...outer.scope.patience, ...declaration.patience } : declaration.patience,
      onStray: (stray) => this.#onStray(stray),
    });
    this.audit = new Audit(this.scope, declaration, realm);
    this.uncaught = new UncaughtErrors(this, declaration, host);
    this.#hold = new Hold(this.scope, this.audit, () => this.#hasFailed || this.uncaught.hasAny);
    if (declaration.clock || (outer && !this.isObserving)) this.#time = this.#createTime();
    openTests.set(this.scope, this);
    if (!host.isRetry) tallyTest();
    enterTest(declaration, this.name);
  }

  beginBody(): void {
    this.scope.bodyEnded = false;
    // A body that awaits all that it calls drops no promise, so there is no start of one to point at.
    this.scope.work.beginBody(!this.audit.isStraight);
    shielded(() => this.#time?.beginBody());
  }

  /** Holds the test while one of its checks has yet to run, and returns the failures of its work so far. */
  endBody(hasPassed: boolean, phase: HoldPhase = 'before teardown'): Soon<unknown[]> {
    if (this.scope.bodyEnded) return [];
    this.#hasFailed = this.#wasCutShort = !hasPassed;
    return andThen(this.#wait(phase, hasPassed), () => shielded(() => this.#takeFailures()) ?? []);
  }

  /**
   * Holds the test for the rest of its work, audits it and closes it. This comes after `afterEach`, which may yet run an
   * assertion or await a promise.
   */
  finish(hasPassed: boolean): Soon<unknown[]> {
    if (!this.scope.isOpen) return [];
    this.#hasFailed ||= !hasPassed;
    return andThen(this.#wait('after teardown', hasPassed), () => {
      const errors = shielded(() => this.#takeFailures()) ?? [];
      // What a failed or skipped test left undone is a consequence, and would only bury the cause.
      const isAudited = !this.#hasFailed;
      const lingers = isAudited && this.isObserving && shielded(() => this.#mayYetCheck()) === true;
      if (isAudited && !lingers) errors.push(...(shielded(() => this.#faults()) ?? []));
      if (isAudited) errors.push(...(shielded(() => this.#leaks()) ?? []));
      this.#close(lingers);
      return errors;
    });
  }

  /** Audits a test that has lingered, since its file has ended. */
  judge(): void {
    if (!this.#hasFailed) shielded(() => this.#faults());
    lingeringTests.delete(this.scope);
    shielded(() => this.audit.close());
  }

  /** For a body with a clean-up inside it, as a spec's has: what would end it early goes to `interrupt` instead. */
  takeOver(interrupt: (error: unknown) => void): void {
    this.#takenOver = interrupt;
    this.scope.work.resumeSetUp();
  }

  /** Holds the test for all its work, and returns the late failures. The body then goes on. */
  async settleMidway(hasPassed: boolean): Promise<unknown[]> {
    if (this.scope.bodyEnded) return [];
    const errors = await this.endBody(hasPassed, 'inside fixtures');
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
      site: () => declaration.sites[0] && locate(declaration.sites[0]),
      interrupt: (error) => (this.#takenOver ? this.#takenOver(error) : host.interrupt(error)),
    });
  }

  #wait(phase: HoldPhase, hasPassed: boolean): Soon<void> {
    this.scope.bodyEnded = true;
    if (this.isObserving) return;
    return shielded(() => {
      // The body may have left a `withVirtualTime` running.
      if (runningClocks.length > 0) this.#time ??= this.#createTime();
      this.#time?.endPhase(hasPassed);
      return this.#hold.wait(phase, this.#time, () => this.#hasFailed)?.catch(reportFault);
    });
  }

  #close(lingers: boolean): void {
    openTests.delete(this.scope);
    if (lingers) lingeringTests.set(this.scope, this);
    else shielded(() => this.audit.close());
    shielded(() => this.#time?.close());
    shielded(() => this.scope.close());
  }

  /** Returns whether the error is kept from the runner. */
  #onStray(stray: Stray): boolean {
    const { scope, uncaught } = this;
    const host = this.#host;
    if (levelOf('late-failure', scope) === 'off' || host.leavesAlone?.(stray)) return false;
    if (!scope.isOpen) {
      this.#hasFailed = true;
      uncaught.reportAfterwards(stray, this.#wasCutShort);
    } else if (!scope.bodyEnded && !this.#takenOver && host.runnerHandles(stray)) {
      return false;
    } else if (stray.event === 'uncaughtException' && this.#time?.interrupt(stray.error)) {
      uncaught.enter(stray.error, stray);
    } else {
      uncaught.add(stray);
    }
    return !this.isObserving;
  }

  /** The errors of the clock, and those that nothing caught. */
  #takeFailures(): unknown[] {
    const { scope, audit } = this;
    const ofClock = this.#time?.takeErrors() ?? [];
    this.#hasFailed ||= ofClock.length > 0;
    if (!this.uncaught.hasAny) return ofClock;
    const owner: Owner = { scope, isInTest: (location) => audit.isInTest(location), wasCutShort: this.#wasCutShort };
    // Each test's fixtures are shown its own failure, even if it is a repeat.
    const { errors, count } = this.uncaught.take(owner, !this.#takenOver);
    this.#hasFailed ||= count > 0 && isWanted('late-failure', scope);
    return [...ofClock, ...errors];
  }

  /** Whether, with no hold, it is too early to say what the test has left undone. */
  #mayYetCheck(): boolean {
    const { audit, scope } = this;
    const hasOwnChecks = scope.finalChecks.length + scope.unmetObligations().length > 0;
    return (
      hasOwnChecks || audit.record.checkedPromises.length > 0 || audit.hasLooseFailure() || audit.hasChecksToCome()
    );
  }

  /** What a test that has passed so far has left undone. */
  #faults(): unknown[] {
    const { scope } = this;
    const errors = scope.failedChecks();
    errors.forEach(failureDelivered);
    errors.forEach(hideOwnFrames);
    if (this.isObserving)
      for (const error of errors.splice(0)) printToStderr(`Warning in "${this.name}": ${show(error)}`);
    const findings = scope.unmetObligations().map(missingAwait);
    findings.push(...this.audit.findings(findings.length > 0));
    return [...errors, ...findings.flatMap((finding) => report(finding, this))];
  }

  #leaks(): Error[] {
    const { scope } = this;
    if (!isWanted('leak', scope)) return [];
    // What a hold would have seen the end of is no leak.
    const jobs = pendingJobs(scope).filter(
      (job) => !this.isObserving || !canEnd(job, natives.now(), settleDeadline(scope)),
    );
    const left = [...jobs, ...scope.droppedTimers, ...(this.#time?.leftovers() ?? [])];
    return leaks(left).flatMap((finding) => report(finding, this));
  }
}
