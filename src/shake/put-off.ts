// In a suite of slow tests, the rounds that vary all at once would use up the budget. So each takes only what fits a
// limit, quickest first, and the slow tests have theirs once each line has had a delay.
import { Map, Set } from '../platform/builtins.js';
import { RANKS, type Trial } from './cause.js';
import type { TestResult } from './plan.js';

const PUT_OFF = RANKS.places + 0.5;

export function isCheap(rank: number): boolean {
  return rank < RANKS.narrowing || (rank > PUT_OFF && rank < PUT_OFF + 0.5);
}

/** `limit` is in milliseconds of tests' time. Gives the rank of each trial. */
export function rankWithin(
  limit: number,
  trials: ReadonlyMap<TestResult, readonly Trial[]>,
): (survey: TestResult, trial: Trial) => number {
  const fileTimes = new Map<string, number>();
  for (const { file, duration } of trials.keys()) fileTimes.set(file, (fileTimes.get(file) ?? 0) + duration);
  const rounds = new Map<number, { time: number; readonly taken: Set<string> }>();
  // Without holds a file runs whole. There is only one round in reverse, so that one always does.
  const unitOf = (survey: TestResult, { variation }: Trial): string =>
    variation.overlap === undefined ? survey.test : survey.file;
  for (const [survey, own] of [...trials].sort(([a], [b]) => weightOf(a) - weightOf(b))) {
    for (const trial of own.filter(({ rank }) => rank < RANKS.narrowing)) {
      const round = rounds.get(trial.rank) ?? { time: 0, taken: new Set<string>() };
      const unit = unitOf(survey, trial);
      const time = round.taken.has(unit) ? 0 : (fileTimes.get(unit) ?? survey.duration);
      if (round.time + time > limit && !trial.variation.isReversed) continue;
      rounds.set(trial.rank, { time: round.time + time, taken: round.taken.add(unit) });
    }
  }
  return (survey, trial) =>
    trial.rank >= RANKS.narrowing || rounds.get(trial.rank)?.taken.has(unitOf(survey, trial))
      ? trial.rank
      : PUT_OFF + trial.rank / 100;
}

/** A test that reads the time or draws a value in its own file is likelier to mind than one whose library does. */
function weightOf({ duration, names, timeLines = [], dateLines = [], draws = [] }: TestResult): number {
  const isOwn = [timeLines, dateLines, ...draws.map(({ lines }) => lines)].some(
    ([line]) => line && line.file === names.file,
  );
  return isOwn ? duration / 10 : duration;
}
