import { forgetSourceMaps, listenToFaults } from '../runtime/index.js';
import { listenToAssertions } from '../scope/assertion-events.js';
import { workOwner } from '../scope/scope.js';
import { settleScale } from '../scope/settle.js';
import { refineOwnership } from '../scope/strays.js';
import { engine } from '../time/engine.js';
import { stopSharedClock } from '../time/shared-time.js';
import { inFlight } from '../work/index.js';
import { ownerLinks } from '../work/owner-link.js';
import { tracesAll } from '../work/trace-all.js';
import { atExit } from './at-exit.js';
import { prepareDefaultClock } from './clock-setting.js';
import { judgeLingeringTests, ownerOfError } from './guarded-test.js';
import { releaseSignals } from './hangs/signals.js';
import { closeBooks, failProcess, failRunForLostFailures, hasOpenBooks } from './ledger.js';
import { forgetLibraries } from './observers/libraries.js';
import { observeNodeAssert } from './observers/node-assert.js';
import { recorder } from './observers/recorder.js';
import { failForFault, forgetFaults } from './own-faults.js';
import { commandSettings } from './report/levels.js';
import { loadParser } from './source/parser.js';
import { forgetSourceFiles } from './source/source-file.js';

/** What every host does before a test file loads. `runnersLoader` matches a file that requires on behalf of tests. */
export function installGuard(realm: typeof globalThis, runnersLoader?: RegExp): void {
  engine.installForwarders(realm);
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
  prepareDefaultClock(realm, true);
  atExit('books', endAtExit);
}

/**
 * For a host to call when a file or a run is over. Another may follow in this process, on files that have changed.
 * Gives the errors for which the host has to fail the run. After the last one there is no memory worth freeing.
 */
export function endRun(isLast = false): Error[] {
  judgeLingeringTests();
  stopSharedClock();
  engine.dropSurvivorsOfSandbox();
  forgetSourceMaps();
  forgetSourceFiles();
  forgetLibraries();
  forgetFaults();
  if (!isLast) ownerLinks.forgetFile();
  return closeBooks();
}

function endAtExit(code: number): void {
  if (!hasOpenBooks()) return;
  if (code === 0) failRunForLostFailures();
  endRun(true).forEach(failProcess);
}
