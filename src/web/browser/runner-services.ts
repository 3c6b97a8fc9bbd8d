import { Math } from '../../platform/builtins.js';
import type { PageServices } from '../../runners/page-facts.js';
import { currentClock, currentWork } from '../clock/current.js';
import { forwardReadings } from '../clock/forwarders/readings.js';
import type { Poll } from '../clock/real-work.js';

/** What a runner in the page may ask of the clock in force. */
export const services: PageServices = {
  isRunning: () => currentClock() !== undefined,
  restoreForwarders: forwardReadings,
  blockFor(_name, promise) {
    const clock = currentClock();
    // No click comes in the very millisecond of a render. Vue counts on that, and would drop the event as it bubbles.
    if (clock && !clock.isManual) clock.time.jumpTo(Math.min(clock.now() + 1, clock.nextTimer()?.due ?? Infinity));
    return currentWork()?.track({ name: 'a command of the runner', kind: 'command' }, promise) ?? promise;
  },
  notePoll(interval, look) {
    const clock = currentClock();
    if (!clock) return undefined;
    const { polls } = clock.realWork;
    const poll: Poll = { due: clock.now() + interval, events: clock.events, look };
    polls.add(poll);
    return () => void polls.delete(poll);
  },
};
