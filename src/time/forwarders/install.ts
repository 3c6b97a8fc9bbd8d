import { mainGlobal, shared } from '../../scope/shared.js';
import { listenForPeers } from '../io/peers.js';
import { overhearCompiles } from '../io/tasks.js';
import { forwardDates } from './dates.js';
import { forwardReadings } from './readings.js';
import { forwardTimers } from './timers.js';

/** Points the realm's sources of time at the clock in force. A further call mends those that were put back since. */
export function installForwarders(realm: typeof globalThis): void {
  shared('time-listeners', () => {
    listenForPeers();
  });
  for (const each of new Set([mainGlobal, realm])) {
    forwardTimers(each);
    forwardDates(each);
    forwardReadings(each);
    overhearCompiles(each);
  }
}
