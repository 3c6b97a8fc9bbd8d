import { clocks } from '../node/clock/index.js';
import { forgetEndedTimers } from '../node/clock/real-timers.js';
import { stopSharedClock } from '../node/clock/shared-time.js';
import { forgetSourceMaps } from '../node/index.js';
import { refineOwnership } from '../node/scope/claim-uncaught.js';
import { settleScale } from '../node/scope/settle.js';
import { workOwner } from '../node/scope/tracked-scope.js';
import { inFlight } from '../node/work/index.js';
import { tracesAll } from '../node/work/trace-all.js';
import { leftBehind } from '../node/work/work.js';
import { listenToFaults } from '../platform/index.js';
import { commandSettings, startNextRun } from '../report/index.js';
import { changeSettings, listenToAssertions, ownerLinks } from '../scope/index.js';
import { atExit } from './at-exit.js';
import { prepareDefaultClock } from './clock-setting.js';
import { takeDeferredErrors } from './deferred-errors.js';
import { releaseSignals } from './hangs/signals.js';
import { forgetKnownFindings } from './known-findings.js';
import { failProcess, failRunForLostFailures, hasOpenFile, takeRunErrors } from './ledger.js';
import { forgetLibraries } from './observers/libraries.js';
import { observeNodeAssert } from './observers/node-assert.js';
import { recorder } from './observers/recorder.js';
import { failForFault, forgetFaults } from './own-faults.js';
import { currentProject } from './project.js';
import { judgeLingeringTests, ownerOfError } from './running-tests.js';
import { loadParser } from './source/parser.js';
import { forgetSourceFiles } from './source/source-file.js';

/** What every host does before a test file loads. `runnersLoader` matches a file that requires on behalf of tests. */
export function installGuard(realm: typeof globalThis, runnersLoader?: RegExp): void {
  clocks.installForwarders(realm);
  inFlight.track(workOwner);
  inFlight.describeIdleCode('a file as it loaded');
  // Tests are going to run on this thread, and must not find the command's listeners.
  releaseSignals();
  tracesAll();
  loadParser();
  settleScale();
  commandSettings();
  listenToFaults(failForFault);
  listenToAssertions(recorder);
  refineOwnership(ownerOfError);
  observeNodeAssert(runnersLoader);
  const { config } = currentProject();
  changeSettings(
    realm,
    {},
    { layersFor: (file) => config?.layersFor(file) ?? [], onChange: () => prepareDefaultClock(realm) },
  );
  atExit('ledger', endAtExit);
}

/**
 * For a host to call when a file or a run is over. Another may follow in this process, on files that have changed.
 * Gives the errors for which the host has to fail the run. After the last one there is no memory worth freeing.
 */
export function endRun(isLast = false): Error[] {
  judgeLingeringTests();
  const deferred = takeDeferredErrors();
  stopSharedClock();
  deferred.forEach((pass) => pass());
  forgetKnownFindings();
  clocks.dropSurvivorsOfSandbox();
  forgetSourceMaps();
  forgetSourceFiles();
  forgetLibraries();
  forgetFaults();
  if (!isLast) forgetFile();
  const errors = takeRunErrors();
  startNextRun();
  return errors;
}

/**
 * Ended jobs go now, while their file is in memory anyway. A later sweep would read their weak references, which keeps
 * all those files through any collection that is under way, and V8 then lets the heap grow to four times that.
 */
function forgetFile(): void {
  ownerLinks.forgetFile();
  leftBehind.work.pending();
  forgetEndedTimers();
}

function endAtExit(code: number): void {
  if (!hasOpenFile()) return;
  if (code === 0) failRunForLostFailures();
  endRun(true).forEach(failProcess);
}
