// The guard fails tests that would silently pass. Begin here, with the life of one test. `ledger.ts` has the run's
// accounts, `observers` and `source` gather the facts, `findings` judges them, and `report` tells the user.
import { Map, Promise } from '../runtime/builtins.js';
import { hideOwnFrames, locate, natives, reportFault, shared, shielded, show, userFramesOf } from '../runtime/index.js';
import { failureDelivered } from '../scope/assertion-events.js';
import { afterMicrotasks } from '../scope/microtasks.js';
import { createScope } from '../scope/open.js';
import { findInScope, type Scope } from '../scope/scope.js';
import { settingsOf } from '../scope/settings.js';
import { canEnd, pendingJobs, settleDeadline, settleWork } from '../scope/settle.js';
import type { Stray } from '../scope/stray.js';
import { TestTime } from '../time/test-time.js';
import { runningClocks } from '../time/virtual/running.js';
import { inFlight } from '../work/index.js';
import { Audit } from './audit.js';
import { placesOf } from './declaration.js';
import { isVirtualByDefault } from './clock-setting.js';
import { DefaultClock } from './default-clock.js';
import type { Culprit } from './findings/late-failure/finding.js';
import { leaks } from './findings/leak.js';
import { missingAwait } from './findings/missing-await.js';
import { standInFor } from './finished-file.js';
import { expectMoreTests } from './hangs/exit-report.js';
import { latest } from './hangs/hook-run.js';
import { Step } from './hangs/step.js';
import { Hold, type HoldPhase } from './hold.js';
import { enterFindings, enterTest } from './ledger.js';
import { commandSettings, isWanted } from './report/levels.js';
import { report, type Subject } from './report/report.js';
import { printToStderr } from './report/stderr.js';
import { tally } from './report/tally.js';
import { isPerTestCode } from './source/per-test-code.js';
import { following, type TestIdentity } from './test-listener.js';
import { type ErrorRules, type RulesAfterFile, UncaughtErrors } from './uncaught-errors.js';

/** What the guard needs to know of one test, and of its runner. */
export interface TestHost extends TestIdentity, ErrorRules {
  /** The global object of the test's file. */
  readonly realm: typeof globalThis;
  /** The test that this one is a subtest of. */
  readonly outer?: GuardedTest | undefined;
  readonly isRetry: boolean;
  readonly afterFile?: RulesAfterFile;
  readonly reporterShowsCode: boolean;
  /** Whether the runner by itself fails a test whose last line handles a rejection, since it hears of that too late. */
  readonly judgesBeforeTicks?: boolean;
}

/** The open tests of this thread. Under `--observe`, one _lingers_ here after its verdict while its checks may yet run. */
const auditedTests = shared('audited-tests', () => new Map<Scope, GuardedTest>());

/**
 * One try of one test, from its first `beforeEach` to its verdict. A host calls `beginBody`, `endBody` and `finish` in
 * that order, and fails the test with the errors that the last two return. None of them throws: a fault of ours goes to
 * the ledger. For a test that is only observed, they have done their work by the time that they return.
 */
export class GuardedTest implements Subject {
  readonly name: string;
  readonly scope: Scope;
  readonly audit: Audit;
  readonly uncaught: UncaughtErrors;
  /** Under `--observe`. A test that comes through our own API is guarded in a plain run, and so stays guarded. */
  readonly isObserving: boolean;
  readonly reporterShowsCode: boolean;
  /** While the body runs. */
  step: Step | undefined;
  readonly #host: TestHost;
  readonly #hold: Hold;
  /** Under `--clock virtual`, unless the test has a virtual clock of its own. */
  readonly #defaultClock: DefaultClock | undefined;
  /** A test that has nothing to do with a virtual clock does without. */
  #time: TestTime | undefined;
  #takenOver: ((error: unknown) => void) | undefined;
  #hasFailed = false;
  #wasCutShort = false;
  /** Whether the body left a request unanswered, so that what a peer sets off later may still be its doing. */
  #leftRequest = false;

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
    this.scope = createScope({
      outer: outer?.scope,
      settings: settingsOf(realm),
      patience: outer ? { ...outer.scope.patience, ...declaration.patience } : declaration.patience,
      onStray: (stray) => this.#onStray(stray),
    });
    expectMoreTests();
    inFlight.describeIdleCode();
    this.scope.work.label = `the test "${this.name}"`;
    this.scope.work.scripts = declaration.sites.map(({ script }) => script);
    this.audit = new Audit(this.scope, declaration, realm);
    this.uncaught = new UncaughtErrors(this, declaration, host);
    this.#hold = new Hold(this.scope, this.audit, () => this.#hasFailed || this.uncaught.hasAny);
    this.#defaultClock = defaultClockOf(host);
    if (declaration.clock || this.#defaultClock || (outer && !this.isObserving)) this.#time = this.#createTime();
    auditedTests.set(this.scope, this);
    if (!host.isRetry) tally({ type: 'test' });
    enterTest(declaration, this.name);
    following.listener?.onOpen(host, this.scope);
  }

  /** `timeout` gives the milliseconds that the body may take. */
  beginBody(takesDone = false, timeout?: () => number | undefined): void {
    this.scope.bodyEnded = false;
    latest.hook = undefined;
    this.scope.work.begin('body');
    shielded(() => this.#time?.beginBody());
    const { realm, declaration } = this.#host;
    this.step?.end();
    this.step = new Step(this.scope, {
      label: this.scope.work.label,
      realm,
      takesDone,
      code: () => declaration.source,
      timing: timeout && this.#defaultClock?.share && { timeout, place: () => placesOf(declaration)[0] },
    });
  }

  /** Holds the test while one of its checks has yet to run, and returns the failures of its work so far. */
  async endBody(hasPassed: boolean, phase: HoldPhase = 'before teardown'): Promise<unknown[]> {
    if (this.scope.bodyEnded) return [];
    this.#endStep();
    this.#hasFailed = this.#wasCutShort = !hasPassed;
    this.scope.bodyEnded = true;
    shielded(() => this.audit.noteEndOfBody());
    if (!this.isObserving) await this.#wait(phase, hasPassed).catch(reportFault);
    shielded(() => this.#beginTeardown());
    return this.#entered(shielded(() => this.#takeFailures()) ?? []);
  }

  /**
   * Holds the test for the rest of its work, audits it and closes it. This comes after `afterEach`, which may yet run an
   * assertion or await a promise.
   */
  async finish(hasPassed: boolean): Promise<unknown[]> {
    if (!this.scope.isOpen) return [];
    this.#endStep();
    this.#hasFailed ||= !hasPassed;
    this.scope.bodyEnded = true;
    if (!this.isObserving) await this.#wait('after teardown', hasPassed).catch((fault) => this.#waitPlainly(fault));
    const errors = shielded(() => this.#takeFailures()) ?? [];
    // What a failed or skipped test left undone is a consequence, and would only bury the cause.
    const isAudited = !this.#hasFailed;
    const lingers = isAudited && this.isObserving && shielded(() => this.#mayYetCheck()) === true;
    if (isAudited && !lingers) errors.push(...(shielded(() => this.#faults()) ?? []));
    if (isAudited) errors.push(...(shielded(() => this.#leaks()) ?? []));
    this.#close(lingers);
    return this.#entered(errors);
  }

  /** Audits a test that has lingered, since its file has ended. */
  judge(): void {
    if (!this.#hasFailed) shielded(() => this.#faults());
    this.#endAudit();
  }

  /** For a body with a clean-up inside it, as a spec's has: what would end it early goes to `interrupt` instead. */
  takeOver(interrupt: (error: unknown) => void): void {
    this.#takenOver = interrupt;
    this.scope.work.begin('set-up');
  }

  /** Holds the test for all its work, and returns the late failures. The body then goes on. */
  async settleMidway(hasPassed: boolean): Promise<unknown[]> {
    if (this.scope.bodyEnded) return [];
    const errors = await this.endBody(hasPassed, 'inside fixtures');
    this.beginBody();
    return errors;
  }

  /** What to add to a failure of this test, or of one of its hooks. */
  clockNote(): string | undefined {
    return shielded(() => this.#defaultClock?.failureNote(this.scope, this.audit.source?.text));
  }

  #entered(errors: unknown[]): unknown[] {
    enterFindings(this.#host.declaration, errors);
    return errors;
  }

  #beginTeardown(): void {
    const { work } = this.scope;
    this.#leftRequest = work.pending().some(({ kind }) => kind === 'exchange');
    work.isTearingDown = true;
    inFlight.endBodysDoing();
  }

  #endStep(): void {
    this.step?.end();
    this.step = undefined;
  }

  #createTime(): TestTime {
    const host = this.#host;
    const { declaration, realm } = host;
    return new TestTime(this.scope, {
      mode: this.#defaultClock ? (this.#defaultClock.share ? 'shared' : 'real') : declaration.clock,
      now: declaration.now,
      realm,
      site: () => declaration.sites[0] && locate(declaration.sites[0]),
      isOwnCode: (site) => isPerTestCode(locate(site), this.audit.source),
      interrupt: (error) => (this.#takenOver ? this.#takenOver(error) : host.interrupt(error)),
    });
  }

  async #wait(phase: HoldPhase, hasPassed: boolean): Promise<void> {
    // The body may have left a `withVirtualTime` running.
    if (runningClocks.length > 0) this.#time ??= this.#createTime();
    this.#time?.endPhase(hasPassed);
    // The last line may have handled a rejection, which Node tells of in a tick.
    if (hasPassed && this.uncaught.hasAny && !this.#host.judgesBeforeTicks) await new Promise<void>(afterMicrotasks);
    // Only the hold may move the clock now, since it knows which timers are worth it.
    this.#defaultClock?.share?.pause();
    await this.#hold.wait(phase, this.#time, () => this.#hasFailed);
    if (this.scope.isOpen) this.#defaultClock?.share?.resume();
  }

  /** After a fault of ours, the test's own late failure is still to be its verdict. */
  async #waitPlainly(fault: unknown): Promise<void> {
    reportFault(fault);
    await settleWork(this.scope, settleDeadline(this.scope)).catch(reportFault);
  }

  #close(lingers: boolean): void {
    if (!lingers) this.#endAudit();
    shielded(() => this.#time?.close());
    shielded(() => this.#defaultClock?.end());
    shielded(() => this.scope.close(standInFor(this, this.#wasCutShort, this.#host.afterFile)));
  }

  #endAudit(): void {
    auditedTests.delete(this.scope);
    shielded(() => this.audit.close());
  }

  /** Returns whether the error is kept from the runner. */
  #onStray(stray: Stray): boolean {
    const { scope, uncaught } = this;
    if (!uncaught.isOurs(stray)) return false;
    if (!this.#leftRequest && !inFlight.isBodysDoing(scope)) stray.laterHook = latest.hook;
    if (!scope.isOpen) {
      this.#hasFailed = true;
      return uncaught.reportAfterwards(stray, this.#wasCutShort);
    }
    if (!scope.bodyEnded && !this.#takenOver && this.#host.runnerHandles(stray)) return false;
    if (stray.event === 'uncaughtException' && this.#time?.interrupt(stray.error)) uncaught.enter(stray.error, stray);
    else uncaught.add(stray);
    return !this.isObserving;
  }

  /** The errors of the clock, and those that nothing caught. */
  #takeFailures(): unknown[] {
    const { scope, audit } = this;
    const ofClock = this.#time?.takeErrors() ?? [];
    this.#hasFailed ||= ofClock.length > 0;
    if (!this.uncaught.hasAny) return ofClock;
    const owner: Culprit = { scope, test: audit.source, wasCutShort: this.#wasCutShort };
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

/** A subtest takes after a parent that is not on the shared clock. */
function defaultClockOf({ declaration, realm, outer }: TestHost): DefaultClock | undefined {
  const { clock } = declaration;
  const isLeftAlone = clock ? clock !== 'real' : outer !== undefined && !outer.scope.clock?.shared;
  if (isLeftAlone || !isVirtualByDefault(realm)) return undefined;
  return new DefaultClock({ realm, isReal: clock === 'real', places: placesOf(declaration) });
}

/** The test whose code is running, while it is being audited. */
export function runningTest(): GuardedTest | undefined {
  return findInScope(auditedTests);
}

/** Audits the tests that have lingered, since their file has ended. */
export function judgeLingeringTests(): void {
  for (const test of auditedTests.values()) if (!test.scope.isOpen) test.judge();
}

/**
 * The scope that an uncaught error belongs to. A callback runs in the context of whoever opened its connection, so when
 * that is no open test, the error goes to the running test in whose source it was thrown.
 */
export function ownerOfError(error: unknown, byContext: Scope | undefined): Scope | undefined {
  if (byContext?.isOpen) return byContext;
  const frames = userFramesOf(error);
  const authors = [...auditedTests.values()].filter(({ scope, audit }) => scope.isOpen && frames.some(audit.isInTest));
  return authors.length === 1 ? authors[0]?.scope : byContext;
}
