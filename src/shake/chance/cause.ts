// Random values. Every round has a fresh seed, so each is a trial of this cause too.
import { Array, Math } from '../../platform/builtins.js';
import { type Cause, RANKS, type Trial } from '../cause.js';
import type { TestResult } from '../plan.js';

/** A draw is this close to 0 or to 1 in one run of 10,000. What needs less would never be seen. */
const EXTREME = 0.000_097_531;
const HALVINGS = 4;

/** A test is repeated in its process for this many milliseconds, and at most so often. */
const REPEATS = { time: 1500, most: 200, toMeasure: 100 };
/** One that is too slow for `toMeasure` repeats in a round has them in up to so many. */
const ROUNDS_OF_REPEATS = 4;
/** For a runner that cannot repeat a test. */
const FURTHER_ROUNDS = 12;

function repeatsOf({ duration, canRepeat }: TestResult): number {
  return canRepeat ? Math.max(1, Math.min(REPEATS.most, Math.floor(REPEATS.time / (duration + 3)))) : 1;
}

export const chanceCause: Cause = {
  variable: 'random',
  kind: 'random-dependent',
  owns: ({ seed, draw, repeats }) => (seed ?? draw ?? repeats) !== undefined,

  plan({ surveys }) {
    // So that the round takes about as long in a large suite as in a small one.
    const crowd = Math.max(1, surveys.filter(({ draws }) => draws?.length).length / 10);
    return (survey) => {
      const extremes = (survey.draws ?? []).flatMap(({ spot }) =>
        [EXTREME, 1 - EXTREME].map((value) => ({ draw: { spot, value } })),
      );
      if (extremes.length === 0) return [];
      const repeats = Math.ceil(repeatsOf(survey) / crowd);
      const further = Array.from({ length: repeats > 1 ? 0 : FURTHER_ROUNDS }, () => ({
        rank: RANKS.places + 5,
        variation: {},
        suspects: [],
      }));
      const rounds = repeats > 1 ? Math.min(ROUNDS_OF_REPEATS, Math.ceil(REPEATS.toMeasure / repeats)) : 1;
      const repeated = Array.from({ length: rounds }, (_, index): Trial => ({
        rank: RANKS.cheap + (index === 0 ? 0 : extremes.length + index),
        variation: { repeats },
        suspects: [],
        ...(repeats > 1 && { isForced: true }),
      }));
      return [
        ...repeated,
        ...extremes.map((variation, index): Trial => ({ rank: RANKS.cheap + 1 + index, variation, isForced: true })),
        ...further,
      ];
    };
  },

  circumstancesOf: ({ seed, draws }) => (seed !== undefined && draws?.length ? { seed } : undefined),
  tookEffect: ({ draw }, { draws = [] }) => !draw || draws.some(({ spot }) => spot === draw.spot),

  *narrow(found, prober) {
    const { draw } = found.variation;
    if (!draw) {
      const { runs } = yield* prober.run({ repeats: Math.min(REPEATS.toMeasure, repeatsOf(found.survey)) });
      const failed = runs.filter(({ failure }) => failure).length;
      // A test that cannot be repeated in one process fails all but the first.
      if (failed > 0 && failed < runs.length - 1)
        found.predicate = `fails for about 1 in ${roughly(runs.length / failed)} seeds, by these random values`;
      return;
    }
    const isLow = draw.value < 0.5;
    let [failsWithin, passesAt] = [EXTREME, 1];
    for (let step = 0; step < HALVINGS; step++) {
      const share = Math.sqrt(failsWithin * passesAt);
      if (yield* prober.failsAlike({ draw: { ...draw, value: isLow ? share : 1 - share } })) failsWithin = share;
      else passesAt = share;
    }
    found.predicate = `fails in about 1 of ${roughly(1 / Math.sqrt(failsWithin * passesAt))} runs, when this random value is ${isLow ? 'low' : 'high'}`;
  },

  explain({ variation: { draw }, answer: { draws = [] }, predicate, runs }) {
    const sofar = draw
      ? `fails in at least 1 of 10,000 runs, when this random value is ${draw.value < 0.5 ? 'low' : 'high'}`
      : `fails for some seeds${runs ? `, 1 of the ${runs.passed + 1} that were tried` : ''}, by these random values`;
    return {
      predicate: predicate ?? sofar,
      lines: draws.filter(({ spot }) => !draw || spot === draw.spot).flatMap(({ lines }) => lines),
      fix: 'make the code or the check hold for every value that can be drawn, or give the test fixed values.',
    };
  },
};

function roughly(amount: number): string {
  return Number(amount.toPrecision(1)).toLocaleString('en');
}
