// What to try in one test, likeliest first, since the budget may end before the list does.
import { Array, Math } from '../platform/builtins.js';
import { hashOf } from '../platform/index.js';
import type { Delay, Place, TestResult } from './plan.js';

/** In milliseconds. Some races need a long delay, and others close again if it is too long. */
const LEAST_DELAY = 10;
const SHORT_DELAY = 60;
export const LONG_DELAY = 500;

/** Of the visits to one spot, the first few are places, and the last. */
const FIRST_VISITS = 7;

const COMBINATIONS = 3;
/** With three places at a time, no test is delayed for more than 750 ms in all. */
const COMBINED_DELAYS = [15, SHORT_DELAY, 250];

/** The delays of one test in one round. */
export type Trial = readonly Delay[];

export function placesOf({ spots }: TestResult): Place[] {
  const ranked = spots.flatMap(({ id, visits, rank }) =>
    Array.from({ length: Math.min(visits, FIRST_VISITS + 1) }, (_, index) => {
      const visit = index < FIRST_VISITS ? index : visits - 1;
      return { spot: id, visit, rank: rank + (visit === 0 ? 0 : visit === visits - 1 ? 0.5 : 1 + visit / 2) };
    }),
  );
  return ranked.sort((a, b) => a.rank - b.rank).map(({ spot, visit }) => ({ spot, visit }));
}

export function trialsOf(survey: TestResult): Trial[] {
  const places = placesOf(survey);
  const singles = timesFor(survey).flatMap((time) => places.map((place) => [{ ...place, time }]));
  return [...singles, ...combinationsOf(places, survey.test)];
}

/** First comes one that just outlasts all else that the test does, since a longer one is dear and seldom shows more. */
function timesFor({ duration, longestTimer }: TestResult): number[] {
  const enough = Math.min(LONG_DELAY, Math.ceil(LEAST_DELAY + 2 * Math.max(duration, longestTimer)));
  if (enough > LONG_DELAY / 2) return [LONG_DELAY, SHORT_DELAY];
  return enough > 2 * SHORT_DELAY ? [enough, SHORT_DELAY, LONG_DELAY] : [enough, LONG_DELAY];
}

function combinationsOf(places: readonly Place[], seed: string): Trial[] {
  if (places.length < 2) return [];
  return Array.from({ length: COMBINATIONS }, (_, round) => {
    const draw = (purpose: string, { spot, visit }: Place): number => drawOf(seed, round, purpose, spot, visit);
    const chosen = places.toSorted((a, b) => draw('place', a) - draw('place', b)).slice(0, 3);
    return chosen.map((place) => ({
      ...place,
      time: COMBINED_DELAYS[draw('time', place) % COMBINED_DELAYS.length] ?? SHORT_DELAY,
    }));
  });
}

/** A number that looks random, and is always the same for the same `parts`. The hash's low bits would not. */
function drawOf(...parts: readonly (string | number)[]): number {
  return hashOf(String(hashOf(parts.join()))) >>> 8;
}
