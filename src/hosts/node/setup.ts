import { commandSettings } from '../../guard/report/levels.js';
import { tally } from '../../guard/report/tally.js';
import { dirname, join, process } from '../../runtime/builtins.js';
import { loadNatively, packageRoot } from '../../runtime/shared.js';
import { hasGlobalSetup, nodeTestRole } from '../recognise.js';
import { requireWithCodeCache } from './code-cache.js';

// `node --test` loads this in its own process too, which would be slowed for nothing.
if (nodeTestRole() !== 'launcher') {
  const { tallyFile } = commandSettings();
  if (tallyFile && process.env['NODE_TEST_CONTEXT'])
    requireWithCodeCache(join(packageRoot, 'dist/cjs/hosts/node/host.js'), dirname(tallyFile));
  loadNatively<typeof import('./host.js')>('hosts/node/host').installNodeHost(true);
} else {
  tally({ type: 'reached' });
  if (hasGlobalSetup()) loadNatively<typeof import('./global-setup.js')>('hosts/node/global-setup').watchGlobalSetup();
}
