import { loadNatively } from '../../scope/shared.js';

// `node --test` loads this in its own process too, which only starts one for each file and would be slowed for nothing.
const isLauncher =
  process.execArgv.includes('--test') &&
  !/test-isolation[= ]none/.test(`${process.execArgv.join(' ')} ${process.env['NODE_OPTIONS']}`);

if (!isLauncher) loadNatively<typeof import('./host.js')>('hosts/node/host').installNodeHost(true);
