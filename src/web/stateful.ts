// The way into all that keeps state. A development server may give a page two copies of this library, one that it has bundled
// ahead and one as it is, and so both use the code of the first.
import { threadSingleton } from '../platform/index.js';
import { GuardedTest, runningTest } from './guarded-test.js';
import { failuresOf, runOnOwnClock } from './inner-run.js';
import { installForwarders } from './install.js';

export const stateful = threadSingleton('web-engine', () => ({
  GuardedTest,
  runningTest,
  failuresOf,
  runOnOwnClock,
  installForwarders,
}));
