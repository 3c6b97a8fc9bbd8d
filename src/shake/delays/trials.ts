// What to try in one test, likeliest first, since the budget may end before the list does.
import { Array, Map, Math } from '../../platform/builtins.js';
import { hashOf } from '../../platform/index.js';
import { RANKS, type Trial } from '../cause.js';
import type { TestResult } from '../plan.js';
import type { Delay, Place } from '../variation.js';

/** In milliseconds. Some races need a long delay, and others close again if it is too long. */
const LEAST_DELAY = 10;
const SHORT_DELAY = 60;
export const LONG_DELAY = 500;

/** Of the visits to one spot, the first few are places, and the last. */
const FIRST_VISITS = 7;

const COMBINATIONS = 3;
/** With three places at a time, no test is delayed for more than 750 ms in all. */
const COMBINED_DELAYS = [15, SHORT_DELAY, 250];

/** So many tests try a line before the others that come to it. */
const FIRST_TESTS = 2;

export function placesOf({ spots = [] }: TestResult): Place[] {
  const ranked = spots.flatMap(({ id, visits, rank }) =>
    Array.from({ length: Math.min(visits, FIRST_VISITS + 1) }, (_, index) => {
      const visit = index < FIRST_VISITS ? index : visits - 1;
      return { spot: id, visit, rank: rank + (visit === 0 ? 0 : visit === visits - 1 ? 0.5 : 1 + visit / 2) };
    }),
  );
  return ranked.sort((a, b) => a.rank - b.rank).map(({ spot, visit }) => ({ spot, visit }));
}

/** Each line comes first in a few tests, then each spot, each later visit, other lengths of delay, and combinations. */
export function planDelays(surveys: readonly TestResult[]): (survey: TestResult) => Trial[] {
  const pioneers = firstTestsOfLines(surveys);
  return (survey) => {
    const places = placesOf(survey);
    const tierOf = ({ spot, visit }: Place): number =>
      visit > 0 ? FIRST_TESTS + 1 : (pioneers.get(`${survey.test} ${spot}`) ?? FIRST_TESTS);
    const singles = timesFor(survey).flatMap((time, index) =>
      places.map((place) => ({
        rank: RANKS.places + (index === 0 ? tierOf(place) : 10 + index),
        variation: { delays: [{ ...place, time }] },
      })),
    );
    const combined = combinationsOf(places, survey.test).map((delays) => ({
      rank: RANKS.places + 20,
      variation: { delays },
    }));
    return [...singles, ...combined];
  };
}

/** By test and spot: 0 for the first to try a line, and so on. A round has one trial for each test, so they are spread. */
function firstTestsOfLines(surveys: readonly TestResult[]): Map<string, number> {
  const visitors = new Map<string, { survey: TestResult; spot: string }[]>();
  for (const survey of surveys.filter(({ failure, levels }) => !failure && levels['timing-dependent'] !== 'off'))
    for (const { id, line } of survey.spots ?? [])
      if (!visitors.get(line)?.push({ survey, spot: id })) visitors.set(line, [{ survey, spot: id }]);
  const [tiers, loads] = [new Map<string, number>(), new Map<TestResult, number>()];
  const costOf = (survey: TestResult): number => ((loads.get(survey) ?? 0) + 1) * (survey.duration + LONG_DELAY / 5);
  for (let tier = 0; tier < FIRST_TESTS; tier++, loads.clear()) {
    for (const left of [...visitors.values()].filter(({ length }) => length > 0).sort((a, b) => a.length - b.length)) {
      const chosen = left.reduce((best, each) => (costOf(each.survey) < costOf(best.survey) ? each : best));
      left.splice(left.indexOf(chosen), 1);
      loads.set(chosen.survey, (loads.get(chosen.survey) ?? 0) + 1);
      tiers.set(`${chosen.survey.test} ${chosen.spot}`, tier);
    }
  }
  return tiers;
}

/** First comes one that just outlasts all else that the test does, since a longer one is dear and seldom shows more. */
export function timesFor({ duration, longestTimer = 0 }: TestResult): number[] {
  const enough = Math.min(LONG_DELAY, Math.ceil(LEAST_DELAY + 2 * Math.max(duration, longestTimer)));
  if (enough > LONG_DELAY / 2) return [LONG_DELAY, SHORT_DELAY];
  return enough > 2 * SHORT_DELAY ? [enough, SHORT_DELAY, LONG_DELAY] : [enough, LONG_DELAY];
}

function combinationsOf(places: readonly Place[], seed: string): Delay[][] {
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
