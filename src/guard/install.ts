import { listenToAssertions } from '../scope/assertion-events.js';
import { forgetLocations } from '../scope/call-sites.js';
import { refineOwnership } from '../scope/strays.js';
import { settleScale } from '../scope/work/settle.js';
import { engine } from '../time/engine.js';
import { forgetHookFaults } from './hook-faults.js';
import { observeNodeAssert } from './observers/node-assert.js';
import { ownerOfError } from './open-tests.js';
import { recorder } from './recorder.js';
import { forgetSiblings } from './siblings.js';
import { forgetSourceFiles } from './source/source-file.js';
import { flushTally } from './tally.js';

/** What every host does before a test file loads. `runnersLoader` matches a file that requires on behalf of tests. */
export function installGuard(realm: typeof globalThis, runnersLoader?: RegExp): void {
  engine().installForwarders(realm);
  settleScale();
  listenToAssertions(recorder);
  refineOwnership(ownerOfError);
  observeNodeAssert(runnersLoader);
}

/** For a host to call when a run is over and another may follow in this process, on files that have changed. */
export function forgetRun(): void {
  flushTally();
  forgetSiblings();
  forgetHookFaults();
  forgetLocations();
  forgetSourceFiles();
}
