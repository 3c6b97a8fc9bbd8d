// A fast machine, and the clock's own grain: only what Node can really do.
import { Array } from '../../platform/builtins.js';
import { type Cause, RANKS } from '../cause.js';
import type { Variation } from '../variation.js';

/** In milliseconds into a second. */
const PHASES = [700, 990, 350, 10];
const MOST_TIMERS = 3;

export const machineCause: Cause = {
  variable: 'timing',
  kind: 'timing-dependent',
  owns: ({ clock, early, phase }) => (clock ?? early ?? phase) !== undefined,

  plan:
    () =>
    ({ readings = 0, measuredTimers = 0 }) => {
      const early = (count: number): Variation | false => readings > 1 && measuredTimers >= count && { early: count };
      const laterTimers = Array.from({ length: MOST_TIMERS - 1 }, (_, index) => early(index + 2));
      const variations: (Variation | false)[] = [
        readings > 1 && { clock: 'still' },
        early(1),
        readings > 1 && { clock: 'ticking' },
        // The second matters to code that sleeps until one begins, or that rounds a date.
        ...PHASES.map((phase, index) => readings > 0 && (measuredTimers > 0 || index < 2) && { phase }),
        ...laterTimers,
      ];
      return variations.flatMap((variation, index) => (variation ? { rank: RANKS.cheap + index, variation } : []));
    },

  circumstancesOf: ({ phase, measuredTimers }) => (phase !== undefined && measuredTimers ? { phase } : undefined),
  tookEffect: (_variation, { timeLines }) => Boolean(timeLines?.length),

  // On a slow machine, or with our own look at a reading between them, two readings never fall in one millisecond.
  cures: ({ readings = 0 }) => (readings > 1 ? [{ cure: { clock: 'still' }, suspect: { clock: 'ticking' } }] : []),

  explain({ variation: { clock, early, phase }, answer: { timeLines = [] } }) {
    const lines = timeLines.filter(
      (one, index) => timeLines.findIndex(({ file, line }) => file === one.file && line === one.line) === index,
    );
    if (early)
      return {
        lines,
        predicate: 'fails if this timer fires a millisecond early by the clock, as one of Node may',
        fix: 'allow a millisecond less than the delay, or run this in withVirtualTime(), where time is exact.',
      };
    if (clock === 'still')
      return {
        lines,
        predicate: 'fails on a faster machine, where these readings of the time fall in the same millisecond',
        fix: 'allow the two times to be equal, or run this in withVirtualTime() and move the clock between them.',
      };
    if (clock === 'ticking')
      return {
        lines,
        predicate: 'fails if the clock ticks between two readings of the time, the last of which are these',
        fix: 'read the time once and use that value, or run this in withVirtualTime(), where the clock stands still.',
      };
    return {
      lines,
      predicate: `fails if it starts ${phase} ms into a second`,
      fix: 'wait for the event itself and not for a fixed time, or give the test a virtual clock with a `now`.',
    };
  },
};
