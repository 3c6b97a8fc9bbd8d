import type { PageServices } from '../../runners/page-facts.js';
import { currentClock, currentWork } from '../clock/current.js';
import type { Poll } from '../clock/real-work.js';

/** What a runner in the page may ask of the clock in force. */
export const services: PageServices = {
  isRunning: () => currentClock() !== undefined,
  blockFor: (_name, promise) =>
    currentWork()?.track({ name: 'a command of the runner', kind: 'command' }, promise) ?? promise,
  notePoll(interval, look) {
    const clock = currentClock();
    if (!clock) return undefined;
    const { polls } = clock.realWork;
    const poll: Poll = { due: clock.now() + interval, events: clock.events, look };
    polls.add(poll);
    return () => void polls.delete(poll);
  },
};
