import { Set } from '../../runtime/builtins.js';
import { overhear } from '../../runtime/forward.js';
import { peek } from '../../runtime/kinds.js';
import { mainGlobal, shared } from '../../runtime/shared.js';
import { listenForPeers } from '../io/peers.js';
import { overhearCompiles } from '../io/tasks.js';
import { forwardDates } from './dates.js';
import { forwardReadings } from './readings.js';
import { forwardTimers } from './timers.js';

/** Points the realm's sources of time at the clock in force. A further call mends those that were put back since. */
export function installForwarders(realm: typeof globalThis): void {
  shared('peer-listeners', listenForPeers);
  for (const each of new Set([mainGlobal, realm])) {
    forwardTimers(each);
    forwardDates(each);
    forwardReadings(each);
    overhearCompiles(each);
  }
  // After `vi.setSystemTime`, this puts back the `Date` that Vitest saw as it loaded, which is not the forwarder.
  const vi = peek(peek(realm, '__vitest_index__'), 'vi') as object | undefined;
  overhear(vi, 'useRealTimers', () => forwardDates(realm));
}
