// The guard fails tests that would silently pass. Begin here, with the life of one test. `ledger.ts` has the run's
// accounts, `observers` and `source` gather the facts, `findings` judges them, and `report-finding.ts` tells the user.
import { runningClocks } from '../node/clock/running.js';
import { TestTime } from '../node/clock/test-time.js';
import { backgroundTimer, LONGEST_TIMER, natives, printToStderr } from '../node/index.js';
import { afterMicrotasks } from '../node/scope/microtasks.js';
import { createScope } from '../node/scope/open.js';
import { canEnd, pendingJobs, settleDeadline, settleWork } from '../node/scope/settle.js';
import type { TrackedScope } from '../node/scope/tracked-scope.js';
import type { UncaughtError } from '../node/scope/uncaught-error.js';
import { inFlight } from '../node/work/index.js';
import { Math, Promise, WeakMap } from '../platform/builtins.js';
import { catchingFaults, hideOwnFrames, locate, reportFault, show, threadSingleton } from '../platform/index.js';
import { commandSettings, emitEvent } from '../report/index.js';
import { failureDelivered, type FindingKind, isShakeKind, settingsOf } from '../scope/index.js';
import { Audit } from './audit.js';
import { isVirtualByDefault } from './clock-setting.js';
import { ClockSwitch } from './clock-switch.js';
import { type Declaration, locationsOf } from './declaration.js';
import type { Finding } from './findings/finding.js';
import type { FailureOwner } from './findings/late-failure/finding.js';
import { leaks } from './findings/leak.js';
import { missingAwait } from './findings/missing-await.js';
import { standInFor } from './finished-file.js';
import { expectMoreTests } from './hangs/exit-report.js';
import { latest } from './hangs/hook-run.js';
import { Step } from './hangs/step.js';
import { Hold, type HoldPhase } from './hold.js';
import { emitRechecked, knownEntriesOf } from './known-findings.js';
import { type ErrorRules, LateFailures, type RulesAfterFile } from './late-failures.js';
import { enterFindings, enterTest } from './ledger.js';
import { isLookedFor, isWanted, modeOf } from './levels.js';
import { emitAllows, failForObserved, reportFinding } from './report-finding.js';
import { auditedTests, type RunningTest } from './running-tests.js';
import { namesAlong } from './source/nodes.js';
import { isPerTestCode } from './source/per-test-code.js';
import { type TestIdentity, testListeners } from './test-listener.js';

/** What the guard needs to know of one test, and of its runner. */
export interface TestHost extends TestIdentity, ErrorRules {
  /** The global object of the test's file. */
  readonly realm: typeof globalThis;
  /** The test that this one is a subtest of. */
  readonly outer?: GuardedTest | undefined;
  readonly isRetry: boolean;
  /** See `Attempt`. */
  readonly id?: string;

  readonly afterFile?: RulesAfterFile;
  readonly reporterShowsCode: boolean;
  /** Whether the runner by itself fails a test whose last line handles a rejection, since it hears of that too late. */
  readonly judgesBeforeTicks?: boolean;
}

const serials = threadSingleton('test-serials', () => ({ byTest: new WeakMap<Declaration, number>(), last: 0 }));

/**
 * One try of one test, from its first `beforeEach` to its verdict. A host calls `beginBody`, `endBody` and `finish` in
 * that order, and fails the test with the errors that the last two return. None of them throws: a fault of ours goes to
 * the ledger. For a test that is only observed, they have done their work by the time that they return.
 */
export class GuardedTest implements RunningTest {
  readonly name: string;
  readonly titles: readonly string[];
  readonly file: string | undefined;
  readonly test: number;
  readonly attempt: number = ++serials.last;
  readonly id: string | undefined;
  readonly scope: TrackedScope;
  readonly audit: Audit;
  readonly lateFailures: LateFailures;
  /**
   * Under `--observe`, and for a test with a known late failure, of which only a run with no hold shows whether the runner
   * sees it. A test that comes through our own API is guarded in a plain run, and so stays guarded.
   */
  readonly isObserving: boolean;
  readonly reporterShowsCode: boolean;
  /** While the body runs. */
  step: Step | undefined;
  readonly #host: TestHost;
  readonly #hold: Hold;
  /** Under `--clock virtual`, unless the test has a virtual clock of its own. */
  readonly #clockSwitch: ClockSwitch | undefined;
  /** A test that has nothing to do with a virtual clock does without. */
  #time: TestTime | undefined;
  #takenOver: ((error: unknown) => void) | undefined;
  #hasFailed = false;
  #wasCutShort = false;
  #hasLateFailure = false;
  /** While it lingers: the real time of its verdict, and the timer for the end of its settle limit. */
  #lingering: { readonly since: number; readonly timer: NodeJS.Timeout } | undefined;
  /** Whether the body left a request unanswered, so that what a peer sets off later may still be its doing. */
  #leftRequest = false;

  constructor(host: TestHost) {
    const { declaration, outer, realm } = host;
    this.#host = host;
    [this.name, this.titles, this.file, this.id] = [host.name, host.titles, host.file, host.id];
    this.reporterShowsCode = host.reporterShowsCode;
    this.test = serials.byTest.get(declaration) ?? this.attempt;
    serials.byTest.set(declaration, this.test);
    const settings = settingsOf(realm, host.file);
    const isObserved = modeOf({ settings }) === 'observe' && (outer?.isObserving ?? true);
    this.isObserving =
      !declaration.isOurs && (isObserved || knownEntriesOf(host).some(({ kind }) => kind === 'late-failure'));
    this.scope = createScope({
      outer: outer?.scope,
      settings,
      patience: outer ? { ...outer.scope.patience, ...declaration.patience } : declaration.patience,
      onUncaught: (uncaught) => this.#onUncaught(uncaught),
    });
    expectMoreTests();
    inFlight.describeIdleCode();
    this.scope.work.label = `the test "${this.name}"`;
    this.scope.work.scripts = declaration.sites.map(({ script }) => script);
    this.audit = new Audit(this.scope, declaration, realm);
    this.lateFailures = new LateFailures(this, declaration, host);
    this.#hold = new Hold(this.scope, this.audit, () => this.#hasFailed || this.lateFailures.hasAny);
    this.#clockSwitch = clockSwitchOf(host);
    if (declaration.clock || this.#clockSwitch || (outer && !this.isObserving)) this.#time = this.#createTime();
    auditedTests.set(this.scope, this);
    if (!host.isRetry || host.id)
      emitEvent({ type: 'test', file: host.file ?? '', project: host.project, id: host.id });
    enterTest(declaration, this.name, this.isObserving);
    testListeners.listener?.onOpen(host, this.scope);
  }

  /** `timeout` gives the milliseconds that the body may take. */
  beginBody(takesDone = false, timeout?: () => number | undefined): void {
    this.scope.bodyEnded = false;
    catchingFaults(() => testListeners.listener?.onBody(this.scope));
    latest.hook = undefined;
    this.scope.work.begin('body');
    catchingFaults(() => this.#time?.beginBody());
    const { realm, declaration } = this.#host;
    this.step?.end();
    this.step = new Step(this.scope, {
      label: this.scope.work.label,
      realm,
      takesDone,
      code: () => declaration.source,
      timing: timeout && this.#clockSwitch?.user && { timeout, place: () => locationsOf(declaration)[0] },
    });
  }

  /** Holds the test while one of its checks has yet to run, and returns the failures of its work so far. */
  async endBody(hasPassed: boolean, phase: HoldPhase = 'before teardown'): Promise<unknown[]> {
    if (this.scope.bodyEnded) return [];
    this.#endStep();
    this.#hasFailed = this.#wasCutShort = !hasPassed;
    this.scope.bodyEnded = true;
    catchingFaults(() => this.audit.noteEndOfBody());
    if (!this.isObserving) await this.#wait(phase, hasPassed).catch(reportFault);
    catchingFaults(() => this.#beginTeardown());
    return this.#entered(catchingFaults(() => this.#takeFailures()) ?? []);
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
    const errors = catchingFaults(() => this.#takeFailures()) ?? [];
    // What a failed or skipped test left undone is a consequence, and would only bury the cause.
    const isAudited = !this.#hasFailed;
    this.scope.lingers = isAudited && this.isObserving && catchingFaults(() => this.#isTooEarlyToJudge()) === true;
    if (isAudited && !this.scope.lingers) errors.push(...(catchingFaults(() => this.#faults()) ?? []));
    errors.push(...(catchingFaults(() => (isAudited ? this.#leaks() : this.#faultsBesideKnown())) ?? []));
    this.#close();
    return this.#entered(errors);
  }

  /** Reports what the host has found by itself, and gives the errors to fail the test with. */
  report(findings: readonly Finding[]): unknown[] {
    return this.#entered(catchingFaults(() => findings.flatMap((each) => reportFinding(each, this).errors)) ?? []);
  }

  async holdLate(): Promise<void> {
    natives.clearTimeout(this.#lingering?.timer);
    this.#hold.spend(natives.now() - (this.#lingering?.since ?? 0));
    await this.#hold.wait('after teardown', undefined, () => this.#hasFailed).catch(reportFault);
  }

  judge(): void {
    if (!this.scope.lingers) return;
    natives.clearTimeout(this.#lingering?.timer);
    catchingFaults(() => (this.#hasFailed ? this.#faultsBesideKnown() : this.#faults()));
    this.#endAudit();
    this.scope.lingers = false;
    this.scope.work.handOver(undefined);
  }

  takeOver(interrupt: (error: unknown) => void): void {
    this.#takenOver = interrupt;
    this.scope.work.begin('set-up');
  }

  async settleMidway(hasPassed: boolean): Promise<unknown[]> {
    if (this.scope.bodyEnded) return [];
    const errors = await this.endBody(hasPassed, 'inside fixtures');
    this.beginBody();
    return errors;
  }

  passLateFailures(): void {
    this.lateFailures.cancel();
  }

  /** A bare `assert(value)` cannot be counted if the file took `node:assert` before the guard was installed. */
  mayAssertUnseen(): boolean {
    return this.audit.source?.calls.some((call) => namesAlong(call).join() === 'assert') === true;
  }

  /** What to add to a failure of this test, or of one of its hooks. */
  clockNote(): string | undefined {
    return catchingFaults(() => this.#clockSwitch?.failureNote(this.scope, this.audit.source?.text));
  }

  #entered(errors: unknown[]): unknown[] {
    enterFindings(this.#host.declaration, errors);
    return errors;
  }

  #beginTeardown(): void {
    const { work } = this.scope;
    this.#leftRequest = work.pending().some(({ kind }) => kind === 'exchange');
    work.isTearingDown = true;
    inFlight.endBodyCallback();
  }

  #endStep(): void {
    this.step?.end();
    this.step = undefined;
  }

  #createTime(): TestTime {
    const host = this.#host;
    const { declaration, realm } = host;
    return new TestTime(this.scope, {
      mode: this.#clockSwitch ? (this.#clockSwitch.user ? 'shared' : 'real') : declaration.clock,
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
    if (hasPassed && this.lateFailures.hasAny && !this.#host.judgesBeforeTicks)
      await new Promise<void>(afterMicrotasks);
    // Only the hold may move the clock now, since it knows which timers are worth it.
    this.#clockSwitch?.user?.pause();
    await this.#hold.wait(phase, this.#time, () => this.#hasFailed);
    if (this.scope.isOpen) this.#clockSwitch?.user?.resume();
  }

  /** After a fault of ours, the test's own late failure is still to be its verdict. */
  async #waitPlainly(fault: unknown): Promise<void> {
    reportFault(fault);
    await settleWork(this.scope, settleDeadline(this.scope)).catch(reportFault);
  }

  #close(): void {
    if (!this.scope.lingers) this.#endAudit();
    else {
      const since = natives.now();
      // A hold would end then. Later tests may have kept the event loop from I/O that a hold would have seen the end of.
      const judgeIfIdle = (): unknown =>
        pendingJobs(this.scope).some((job) => job.outlook(natives.now()) === 'busy') || this.judge();
      this.#lingering = {
        since,
        timer: backgroundTimer(judgeIfIdle, Math.min(settleDeadline(this.scope, since) - since, LONGEST_TIMER)),
      };
    }
    catchingFaults(() => this.#time?.close());
    catchingFaults(() => this.#clockSwitch?.end());
    catchingFaults(() => this.scope.close(standInFor(this, this.#wasCutShort, this.#host.afterFile)));
  }

  #endAudit(): void {
    auditedTests.delete(this.scope);
    catchingFaults(() => {
      emitRechecked(this, (kind) => (isShakeKind(kind) ? undefined : this.#wasSearchedFor(kind)));
      for (const [kind, calls] of this.scope.allowed)
        emitAllows(kind, calls, this.#wasSearchedFor(kind) ? false : undefined);
    });
    catchingFaults(() => this.audit.close());
  }

  /** Whether the test has had all the findings of `kind` that it can have. */
  #wasSearchedFor(kind: FindingKind): boolean {
    const { scope, audit } = this;
    if (isShakeKind(kind) || !isLookedFor(kind, scope) || this.#wasCutShort) return false;
    if (kind !== 'late-failure') return !this.#hasFailed && audit.isComplete;
    const mayFailYet = pendingJobs(scope).some(
      ({ kind, isReferenced }) => kind !== 'peer' && kind !== 'interval' && (isReferenced || kind === 'exchange'),
    );
    return (this.#hasLateFailure || !this.#hasFailed) && !mayFailYet;
  }

  /** Returns whether the error is kept from the runner. */
  #onUncaught(uncaught: UncaughtError): boolean {
    const { scope, lateFailures } = this;
    if (!lateFailures.isOurs(uncaught)) return false;
    if (!this.#leftRequest && !inFlight.isCausedByBody(scope)) uncaught.laterHook = latest.hook;
    if (!scope.isOpen) {
      this.#hasFailed = this.#hasLateFailure = true;
      return lateFailures.reportAfterwards(uncaught, this.#wasCutShort);
    }
    if (!scope.bodyEnded && !this.#takenOver && this.#host.runnerHandles(uncaught)) return false;
    if (uncaught.event === 'uncaughtException' && this.#time?.interrupt(uncaught.error))
      lateFailures.enter(uncaught.error, uncaught);
    else lateFailures.add(uncaught);
    return lateFailures.keeps(uncaught);
  }

  /** The errors of the clock, and those that nothing caught. */
  #takeFailures(): unknown[] {
    const { scope, audit } = this;
    const ofClock = this.#time?.takeErrors() ?? [];
    this.#hasFailed ||= ofClock.length > 0;
    if (!this.lateFailures.hasAny) return ofClock;
    const owner: FailureOwner = { scope, test: audit.source, wasCutShort: this.#wasCutShort };
    // Each test's fixtures are shown its own failure, even if it is a repeat.
    const { errors, count } = this.lateFailures.take(owner, !this.#takenOver);
    this.#hasLateFailure ||= count > 0;
    this.#hasFailed ||= count > 0 && isWanted('late-failure', scope);
    return [...ofClock, ...errors];
  }

  /** Whether, with no hold, it is too early to say what the test has left undone. */
  #isTooEarlyToJudge(): boolean {
    const { audit, scope } = this;
    const hasOwnChecks = scope.finalChecks.length + scope.unmetObligations().length > 0;
    const hasWork = pendingJobs(scope).some((job) => canEnd(job, natives.now(), settleDeadline(scope)));
    return (
      hasOwnChecks ||
      hasWork ||
      audit.record.checkedPromises.length > 0 ||
      audit.hasLooseFailure() ||
      audit.hasChecksToCome()
    );
  }

  /** What a test that has passed so far has left undone. */
  #faults(): unknown[] {
    const { scope } = this;
    const errors = scope.failedChecks();
    errors.forEach(failureDelivered);
    errors.forEach(hideOwnFrames);
    for (const error of this.isObserving ? errors.splice(0) : []) {
      if (modeOf(scope) === 'observe') printToStderr(`Warning in "${this.name}": ${show(error)}`);
      else failForObserved(this, error);
    }
    const findings = scope.unmetObligations().map(missingAwait);
    findings.push(...this.audit.findings(findings.length > 0));
    return [...errors, ...findings.flatMap((finding) => reportFinding(finding, this).errors)];
  }

  /** A late failure that the baseline has is to hide no fault that cannot have come of it. */
  #faultsBesideKnown(): Error[] {
    const isKnown =
      commandSettings().updatesBaseline === true || knownEntriesOf(this).some(({ kind }) => kind === 'late-failure');
    const findings = isKnown && this.#hasLateFailure && !this.#wasCutShort ? this.audit.findings(true) : [];
    const own = findings.filter(({ kind }) => kind === 'swallowed-failure' || kind === 'missing-await');
    return own.flatMap((finding) => reportFinding(finding, this).errors);
  }

  #leaks(): Error[] {
    const { scope } = this;
    if (!isLookedFor('leak', scope)) return [];
    // What a hold would have seen the end of is no leak.
    const jobs = pendingJobs(scope).filter(
      (job) => !this.isObserving || !canEnd(job, natives.now(), settleDeadline(scope)),
    );
    const left = [...jobs, ...scope.droppedTimers, ...(this.#time?.leftovers() ?? [])];
    return leaks(left).flatMap((finding) => reportFinding(finding, this).errors);
  }
}

/** A subtest takes after a parent that is not on the shared clock. */
function clockSwitchOf({ declaration, realm, outer, file }: TestHost): ClockSwitch | undefined {
  const { clock } = declaration;
  const isLeftAlone = clock ? clock !== 'real' : outer !== undefined && !outer.scope.clock?.shared;
  if (isLeftAlone || !isVirtualByDefault(realm)) return undefined;
  return new ClockSwitch({
    realm,
    isReal: clock === 'real' || !isVirtualByDefault(realm, file),
    places: locationsOf(declaration),
  });
}
