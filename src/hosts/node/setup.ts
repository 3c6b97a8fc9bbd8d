import { commandSettings } from '../../guard/report/levels.js';
import { tally } from '../../guard/report/tally.js';
import { dirname, join, process, threads } from '../../runtime/builtins.js';
import { loadNatively, packageRoot } from '../../runtime/shared.js';
import { hideCommand, hideNodeSetup } from '../environment.js';
import { hasGlobalSetup, isNodeTestFile, nodeTestRole } from '../recognise.js';
import { requireWithCodeCache } from './code-cache.js';

const role = nodeTestRole();

// A thread that a test starts inherits the flag that loads this, whatever is left of `process.execArgv`.
if (!threads.isMainThread) hideNodeSetup();
// `node --test` loads this in its own process too, which would be slowed for nothing.
else if (role !== 'launcher') {
  const { tallyFile } = commandSettings();
  if (tallyFile && process.env['NODE_TEST_CONTEXT'])
    requireWithCodeCache(join(packageRoot, 'dist/cjs/hosts/node/host.js'), dirname(tallyFile));
  loadNatively<typeof import('./host.js')>('hosts/node/host').installNodeHost(true);
  // A file may start a child as it loads.
  if (role || isNodeTestFile(process.argv[1] ?? '')) hideCommand();
} else {
  tally({ type: 'reached' });
  if (hasGlobalSetup()) loadNatively<typeof import('./global-setup.js')>('hosts/node/global-setup').watchGlobalSetup();
}
