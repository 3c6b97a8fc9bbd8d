import { mainGlobal, shared } from '../scope/shared.js';
import { installForwarders } from './forwarders/install.js';
import { type Engine, outerEngine } from './outer-engine.js';
import { startClock } from './virtual/start.js';

/**
 * The way into `forwarders`, `io` and `virtual`. Those patch the thread and keep their state in modules, so only one
 * copy of them may run, and that one outside any sandbox, which would end before they do.
 */
export function engine(): Engine {
  return globalThis === mainGlobal ? shared('time-engine', () => ({ installForwarders, startClock })) : outerEngine();
}
