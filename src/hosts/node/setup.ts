import { process } from '../../runtime/builtins.js';
import { loadNatively } from '../../runtime/shared.js';

// `node --test` loads this in its own process too, which only starts one for each file and would be slowed for nothing.
// With no isolation the tests run in that process, and a config file may say so where we cannot see it.
const flags = `${process.execArgv.join(' ')} ${process.env['NODE_OPTIONS']}`;
const isLauncher = process.execArgv.includes('--test') && !/test-isolation[= ]none|config-file/.test(flags);

if (!isLauncher) loadNatively<typeof import('./host.js')>('hosts/node/host').installNodeHost(true);
