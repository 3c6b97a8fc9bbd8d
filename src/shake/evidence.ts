// When a test's failures are put down to a suspect, and not to chance.

import { Math } from '../platform/builtins.js';

export interface Counts {
  failed: number;
  passed: number;
}

const LEAST_FAILURES = 3;
/** A test that also fails without the suspect raises one suspicion after another, so each has to be surer. */
const MOST_CHANCE = { ifSteady: 0.01, ifFlaky: 0.0005 };
const MOST_RUNS = 30;

/** Fisher's exact test: how likely so many of all failures are to fall on the runs with the suspect, if that does nothing. */
export function chanceOfSplit(suspected: Counts, others: Counts): number {
  const [failed, passed] = [suspected.failed + others.failed, suspected.passed + others.passed];
  const runs = suspected.failed + suspected.passed;
  let ways = 0;
  for (let hits = suspected.failed; hits <= runs; hits++) ways += choose(failed, hits) * choose(passed, runs - hits);
  return ways / choose(failed + passed, runs);
}

function choose(size: number, taken: number): number {
  let ways = 1;
  for (let index = 0; index < taken; index++) ways *= (size - index) / (index + 1);
  return Math.max(0, ways);
}

/** `controls` are those of the `others` that have been run since the suspicion arose, with nothing varied. */
export function weigh(
  suspected: Counts,
  others: Counts,
  controls: Counts,
  isFlaky: boolean,
): 'proven' | 'cleared' | 'try with' | 'try without' {
  const runsOf = ({ failed, passed }: Counts): number => failed + passed;
  const most = isFlaky || others.failed > 0 ? MOST_CHANCE.ifFlaky : MOST_CHANCE.ifSteady;
  const isProven = suspected.failed >= LEAST_FAILURES && controls.passed > 0 && chanceOfSplit(suspected, others) < most;
  if (isProven) return 'proven';
  const failsTooSeldom = suspected.passed >= 2 && 2 * suspected.passed >= suspected.failed;
  const failsAnyway = controls.failed >= 3 && controls.failed > 2 * controls.passed;
  if (failsTooSeldom || failsAnyway || runsOf(suspected) + runsOf(controls) >= MOST_RUNS) return 'cleared';
  if (runsOf(controls) === 0) return 'try without';
  const isShortOfPasses =
    controls.passed === 0 || (suspected.failed >= LEAST_FAILURES && runsOf(others) <= runsOf(suspected));
  return isShortOfPasses ? 'try without' : 'try with';
}
