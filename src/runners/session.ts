// A host's way into the guard. A _host_ is the code in a runner's folder that follows its tests. `session` has the
// steps that each takes. The names below it are for what only some runners have or need.
import { isVirtualByDefault } from '../guard/clock-setting.js';
import { declarationAt, declarationNow } from '../guard/declaration.js';
import { GuardedTest, type TestHost } from '../guard/guarded-test.js';
import { type HookOptions, HookRun } from '../guard/hangs/hook-run.js';
import { endRun, installGuard } from '../guard/install.js';
import { emitRemovedTests } from '../guard/known-findings.js';
import { enterVerdict, handOverTest } from '../guard/ledger.js';
import { holdLingeringTests } from '../guard/running-tests.js';
import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { catchingFaults } from '../platform/index.js';
import { arrangeTests, shakeWorker } from '../shake/order/arrange.js';
import { roundPolicy } from '../shake/round-policy.js';

export const session = {
  /** To be called before a test file loads. `runnersLoader` matches a file that requires on behalf of tests. */
  install(realm: typeof globalThis, runnersLoader?: RegExp): void {
    installGuard(realm, runnersLoader);
    if (roundPolicy()) shakeWorker().joinRound(realm);
  },

  /** To be called while the runner registers a test. `undefined` means that the test is to be left alone. */
  declare: declarationNow,

  /** In place of `declare`, for a runner that may come back to a file which has ended. `sites` are those of the registration. */
  declareAt: declarationAt,

  /** To be called before the first hook of each try. After a fault of ours there is no guard, and the test runs without. */
  openTest: (host: TestHost): GuardedTest | undefined => catchingFaults(() => new GuardedTest(host)),

  /** `scope` is that of the hook's test. A suite's hook has none, and is followed only if there is a reason to. */
  openHook(scope: TrackedScope | undefined, guardsAll: boolean, options: HookOptions): HookRun | undefined {
    const isFollowed = scope !== undefined || guardsAll || isVirtualByDefault(options.realm);
    return isFollowed ? catchingFaults(() => new HookRun(scope, options)) : undefined;
  },

  /** To be called when a test cannot run again, with the first error of one that has failed. */
  decide: enterVerdict,

  /** In place of `decide`, for a failed test that another process may retry. Gives what fails the run if it passes there. */
  handOver: handOverTest,

  /** To be called for a file that has loaded in full, with what it has. A baseline learns from it which tests are gone. */
  listTests: emitRemovedTests,

  /** To be called when the tests of a file have their verdicts, and awaited if it gives a promise. */
  holdObserved: holdLingeringTests,

  /** To be called when a file or a run is over. Gives the errors for which the host has to fail the run. */
  endFile: endRun,

  round: roundPolicy,

  /** To be called before the tests of a file run. A round of `--shake` leaves some out, repeats or reverses them. */
  arrange: arrangeTests,
};

export type { Declaration } from '../guard/declaration.js';
export type { DeclaredTest } from '../shake/test-ids.js';
export type { GuardedTest } from '../guard/guarded-test.js';
export type { HookRun } from '../guard/hangs/hook-run.js';
export type { RulesAfterFile } from '../guard/late-failures.js';
export type { Verdict } from '../guard/test-listener.js';

// The tests of a file.
export { isInRound, isRoundReversed } from '../shake/order/arrange.js';
export { hasEntriesIn, type ListedTest } from '../guard/known-findings.js';

export { stopWaitingFor } from '../guard/findings/unreached-assertion/siblings.js';

// Timeouts, and code that no runner times.
export { annotate, appendTo } from '../guard/annotate.js';
export { expectExit } from '../guard/hangs/exit-report.js';
export {
  beginGlobal,
  expectExitAfterSetup,
  type GlobalPhase,
  pauseTracking,
  runGlobal,
} from '../guard/hangs/global-setup.js';
export { registeredAt } from '../guard/hangs/hook-run.js';
export { watchRealTimeout } from '../guard/hangs/real-timeout.js';
export { catchSignals, isCommandsThread, markCommandsThread } from '../guard/hangs/signals.js';
export { Step } from '../guard/hangs/step.js';
export { beginLoading, beginUntimed, type UntimedRun, untimedRun } from '../guard/hangs/untimed.js';
export { isDeclaredReal } from '../guard/clock-switch.js';

// Failures that no test can be failed for, and what a hold keeps a runner from seeing.
export { countOwnEvents } from '../guard/exit-code.js';
export type { Finding } from '../guard/findings/finding.js';
export { runningTest } from '../guard/running-tests.js';
export { lookForLeakDetector, noteLeakDetector } from '../guard/leak-detectors.js';
export { defer } from '../guard/deferred-errors.js';
export { failProcess, failRun } from '../guard/ledger.js';
export { lastPlainTurn, plainTimeOfHeldCallback } from '../guard/plain-time.js';
export { reportFinding, type Subject } from '../guard/report-finding.js';

// A runner's own assertions.
export { observeAssertImportsIn } from '../guard/observers/assert-import.js';
export { type Chai, observeChai, watchForPromises } from '../guard/observers/chai.js';
export { addLibrary } from '../guard/observers/libraries.js';
export { observeAssertions } from '../guard/observers/node-assert.js';
export { afterAssigning, observeConstruction, observed, observeFailures } from '../guard/observers/observed.js';
export { promiseChecked } from '../guard/observers/recorder.js';
