import { mainGlobal, nativeRequire, shared } from '../../scope/shared.js';
import { listenForPeers } from '../io/peers.js';
import { overhearCompiles } from '../io/tasks.js';
import { forwardDates } from './dates.js';
import { forwardReadings } from './readings.js';
import { forwardTimers } from './timers.js';

/** Points the realm's sources of time at the clock in force. A further call mends those that were put back since. */
export function installForwarders(realm: typeof globalThis): void {
  shared('time-listeners', () => {
    // Node's test runner keeps the timers that it finds when it loads, and those have to be the real ones.
    if (process.env['NODE_TEST_CONTEXT']) nativeRequire('node:test');
    listenForPeers();
  });
  for (const each of new Set([mainGlobal, realm])) {
    forwardTimers(each);
    forwardDates(each);
    forwardReadings(each);
    overhearCompiles(each);
  }
}
