import { join } from 'node:path';
import { mainGlobal, nativeRequire, packageRoot, shared } from '../scope/shared.js';
import { installForwarders } from './forwarders/install.js';
import { startClock } from './virtual/start.js';

const own = { installForwarders, startClock };

/**
 * The way into `forwarders`, `io` and `virtual`. Those patch the thread and keep their state in modules, so only one
 * copy of them may run, and that one outside any sandbox, which would end before they do.
 */
export function engine(): typeof own {
  if (globalThis !== mainGlobal) nativeRequire(join(packageRoot, 'dist/cjs/register.js'));
  return shared('time-engine', () => own);
}
