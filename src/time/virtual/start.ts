import { peek } from '../../scope/show.js';
import { installForwarders } from '../forwarders/install.js';
import { overhearVitestRequests } from '../io/vitest-requests.js';
import { type ClockOptions, VirtualClock } from './clock.js';

/** Whether the runner's or sinon's fake timers have replaced the realm's. Those of node:test are bound functions. */
function hasFakeTimers({ setTimeout }: typeof globalThis): boolean {
  return peek(setTimeout, 'clock') !== undefined || peek(setTimeout, 'name') === 'bound #createTimer';
}

export function startClock(options: ClockOptions & { readonly realm: typeof globalThis }): VirtualClock {
  if (hasFakeTimers(options.realm)) {
    throw new Error(
      'Virtual time cannot start while fake timers are installed, since they would take every timer from it.\n' +
        'Fix: restore the real timers first, as vi.useRealTimers() or jest.useRealTimers() does.',
    );
  }
  installForwarders(options.realm);
  overhearVitestRequests(options.realm);
  return new VirtualClock(options);
}
