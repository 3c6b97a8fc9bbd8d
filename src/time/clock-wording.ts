// What the virtual clock of every platform says when a test cannot finish.
import { formatDuration } from './duration.js';

interface Trouble {
  readonly problem: string;
  readonly fix: string;
}

export const clockWording = {
  fakeTimers: {
    reason: 'fake timers have taken the place of its clock and nothing is moving them',
    fix: 'leave the fake timers out, since the virtual clock does their job, or advance them yourself.',
  },
  manual: {
    reason: 'its clock is manual and nothing is moving it',
    fix: "call `await clock.advance(duration)` before you wait, or use the 'virtual' clock.",
  },
  unseenWorkFix: 'settle what it waits for. If that is work which the clock cannot see, wrap it in clock.hold().',
  timedOut: (elapsed: number): Trouble => ({
    problem: `The test ran out of real time, with its clock ${formatDuration(elapsed)} on from the start.`,
    fix: 'end or close what it waits for, or give the test a longer timeout.',
  }),
  runaway: (limit: number, elapsed: number): Trouble => ({
    problem: `The virtual clock stopped after ${limit.toLocaleString('en')} timers and ${formatDuration(elapsed)}: they seem to be in a runaway loop.`,
    fix: 'stop the loop, or settle what the test waits for. If it needs that many, raise configure({ timerLimit }).',
  }),
};
