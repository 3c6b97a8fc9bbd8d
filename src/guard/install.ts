import { listenToAssertions } from '../scope/assertion-events.js';
import { listenToFaults } from '../scope/faults.js';
import { mainProcess, shared } from '../scope/shared.js';
import { forgetSourceMaps } from '../scope/source-maps.js';
import { refineOwnership } from '../scope/strays.js';
import { settleScale } from '../scope/work/settle.js';
import { engine } from '../time/engine.js';
import { closeBooks, failProcess, hasOpenBooks } from './ledger.js';
import { commandSettings } from './levels.js';
import { observeNodeAssert } from './observers/node-assert.js';
import { lingeringTests, ownerOfError } from './open-tests.js';
import { failForFault, forgetFaults } from './own-faults.js';
import { recorder } from './recorder.js';
import { forgetSiblings } from './siblings.js';
import { forgetSourceFiles } from './source/source-file.js';

/** What every host does before a test file loads. `runnersLoader` matches a file that requires on behalf of tests. */
export function installGuard(realm: typeof globalThis, runnersLoader?: RegExp): void {
  engine().installForwarders(realm);
  settleScale();
  commandSettings();
  listenToFaults(failForFault);
  listenToAssertions(recorder);
  refineOwnership(ownerOfError);
  observeNodeAssert(runnersLoader);
  // Ahead of the command's own listener, when the tests run in its process.
  shared('end-at-exit', () => mainProcess.prependListener('exit', endAtExit));
}

/**
 * For a host to call when a file or a run is over. Another may follow in this process, on files that have changed.
 * Gives the errors for which the host has to fail the run.
 */
export function endRun(): Error[] {
  for (const test of lingeringTests.values()) test.judge();
  forgetSiblings();
  forgetSourceMaps();
  forgetSourceFiles();
  forgetFaults();
  return closeBooks();
}

function endAtExit(): void {
  if (hasOpenBooks()) endRun().forEach(failProcess);
}
