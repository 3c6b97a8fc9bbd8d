import { Error } from '../../runtime/builtins.js';
import { unsupported } from '../../runtime/errors.js';
import { natives } from '../../runtime/natives.js';
import { installForwarders } from '../forwarders/install.js';
import { overhearVitestRequests } from '../io/vitest-requests.js';
import { type ClockOptions, VirtualClock } from './clock.js';
import { hasFakeTimers } from './fake-timers.js';

export function startClock(options: ClockOptions): VirtualClock {
  const { realm } = options.owner;
  if (hasFakeTimers(realm)) {
    throw new Error(
      'Virtual time cannot start while fake timers are installed, since they would take every timer from it.\n' +
        'Fix: restore the real timers first, as vi.useRealTimers() or jest.useRealTimers() does.',
    );
  }
  if (!natives.activeHandles) throw unsupported('process._getActiveHandles', 'Node 20.19 and later');
  installForwarders(realm);
  overhearVitestRequests(realm);
  return new VirtualClock(options);
}
