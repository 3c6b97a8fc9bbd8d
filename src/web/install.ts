import { runtime } from '#runtime';
import { forwardReadings } from './clock/forwarders/readings.js';
import { forwardRequests } from './clock/forwarders/requests.js';
import { forwardTimers } from './clock/forwarders/timers.js';

/** Points the sources of time at the clock in force. A further call mends those that were put back since. */
export function installForwarders(): void {
  forwardTimers(globalThis, runtime);
  forwardReadings();
  forwardRequests();
  runtime.installForwarders();
}
