// Work that one test leaves, and that lands in another. The trials are the leaver's, and the finding is the victim's.
import { Math } from '../../platform/builtins.js';
import { type Cause, RANKS, type Trial } from '../cause.js';
import { FAR_DELAY } from '../delays/cause.js';
import { timesFor } from '../delays/trials.js';
import type { Outcome, TestResult } from '../plan.js';
import type { Variation } from '../variation.js';

/** In milliseconds. It ends as soon as the next test has begun. */
const UNTIL_NEXT_TEST = 1000;

/** In which test after its own a timer is made to fire, and how far through that. With 0 it fires when it is due. */
const LANDINGS = [
  [0, 0],
  [1, 0],
  [1, 0.4],
  [1, 0.55],
  [1, 0.75],
  [2, 0],
  [2, 0.6],
] as const;

export const leftoverCause: Cause = {
  variable: 'timing',
  kind: 'timing-dependent',
  owns: ({ overlap }) => overlap !== undefined,
  plan:
    ({ surveys }) =>
    (survey) => {
      const at = survey.leavesTimer ? surveys.indexOf(survey) : surveys.length;
      const next = surveys.slice(at + 1, at + 3).filter(({ run }) => run.id === survey.run.id);
      return LANDINGS.flatMap(([overlap, part], index) => {
        const victim = next[Math.max(0, overlap - 1)];
        return victim
          ? { rank: RANKS.neighbours + index, variation: { overlap, landsAt: Math.floor(part * victim.duration) } }
          : [];
      });
    },
  tookEffect: ({ neighbour }, { leftovers = [] }) => leftovers.some(({ test }) => test === neighbour?.test),

  explain({ variation: { neighbour }, answer: { leftovers = [] } }) {
    const {
      name = '',
      noun = 'work',
      lines = [],
      lateBy = 0,
    } = leftovers.find(({ test }) => test === neighbour?.test) ?? {};
    return {
      predicate: `fails if this ${noun}, which "${name}" leaves behind, ${neighbour?.delays ? `takes ${Math.ceil(lateBy)} ms longer and ends` : 'fires'} while it runs`,
      lines,
      fix: `make "${name}" wait for it, or stop it in an afterEach.`,
      doubt: neighbour?.delays && lateBy >= FAR_DELAY ? 'unlikely' : undefined,
      margin: lateBy,
    };
  },
};

/** A place that a test does not wait for is worth another trial, with no hold. One for each spot is enough. */
export function trialsAfterDelay(
  { delays = [], overlap }: Variation,
  { applied = [], failure }: Outcome,
  survey: TestResult,
): Trial[] {
  const [delay, ...others] = delays;
  const isFirstTry = delay?.visit === 0 && others.length === 0 && delay.time === timesFor(survey)[0];
  const isLeft = applied.some(({ outlastedBody, lateness }) => outlastedBody && lateness === 'answer');
  if (!isFirstTry || !isLeft || failure || overlap !== undefined) return [];
  return [{ rank: RANKS.places + 4, variation: { overlap: 1, delays: [{ ...delay, time: UNTIL_NEXT_TEST }] } }];
}
