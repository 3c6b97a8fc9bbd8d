import { dirname, join, process, threads } from '../../node/builtins.js';
import { loadNatively, packageRoot } from '../../node/index.js';
import { commandSettings, emitEvent } from '../../report/index.js';
import { hideCommand, hideNodeSetup } from '../environment.js';
import { requireWithCodeCache } from './code-cache.js';
import { hasGlobalSetup, isNodeTestFile, nodeTestRole } from './recognise.js';

const role = nodeTestRole();

// A thread that a test starts inherits the flag that loads this, whatever is left of `process.execArgv`.
if (!threads.isMainThread) hideNodeSetup();
// `node --test` loads this in its own process too, which would be slowed for nothing.
else if (role !== 'launcher') {
  const { eventFile } = commandSettings();
  if (eventFile && process.env['NODE_TEST_CONTEXT'])
    requireWithCodeCache(join(packageRoot, 'dist/cjs/runners/node/host.js'), dirname(eventFile));
  loadNatively<typeof import('./host.js')>('runners/node/host').installNodeHost(true);
  // A file may start a child as it loads.
  if (role || isNodeTestFile(process.argv[1] ?? '')) hideCommand();
} else {
  emitEvent({ type: 'reached' });
  if (hasGlobalSetup())
    loadNatively<typeof import('./global-setup.js')>('runners/node/global-setup').watchGlobalSetup();
}
