import { loadNatively, mainGlobal, shared } from '../runtime/shared.js';
import { installForwarders } from './forwarders/install.js';
import { startClock } from './virtual/start.js';

export interface Engine {
  readonly installForwarders: typeof installForwarders;
  readonly startClock: typeof startClock;
}

/**
 * The way into `forwarders`, `io` and `virtual`. Those patch the thread and keep their state in modules, so only one
 * copy of them may run, and that one outside any sandbox, which would end before they do.
 */
export function engine(): Engine {
  return shared('time-engine', (): Engine =>
    globalThis === mainGlobal
      ? { installForwarders, startClock }
      : loadNatively<{ engine: typeof engine }>('time/engine').engine(),
  );
}

// Now, since by the time that a test asks for a clock it may have stubbed what Node's loader needs.
if (globalThis !== mainGlobal) engine();
