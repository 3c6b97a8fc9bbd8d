import { Array } from '../platform/builtins.js';
import { choiceCount, delaysOf, type OrderStep } from './steps.js';

/** A run that has been made. Its first `given` steps were told to it, and the others were the usual ones. */
interface Tried {
  readonly steps: readonly OrderStep[];
  readonly given: number;
  readonly delays: number;
}

/** Yields the first steps of a run, and is given all that it then took. */
export type OrderSearch = Generator<readonly OrderStep[], void, readonly OrderStep[]>;

/** Every order once, those with fewer delays first. */
export function* everyOrder(usual: readonly OrderStep[]): OrderSearch {
  const tried: Tried[] = [{ steps: usual, given: 0, delays: 0 }];
  for (let delays = 1, hasMore = true; hasMore; delays++) {
    hasMore = false;
    // This also reaches the runs that it adds, whose late events can be let go sooner at no further delay.
    for (const { steps, given, delays: before } of tried) {
      for (let at = given; at < steps.length; at++) {
        const step = steps[at] as OrderStep;
        hasMore ||= before + delaysOf(step, choiceCount(step) - 1) > delays;
        for (const choice of choicesWith(delays - before, step)) {
          tried.push({ steps: yield [...steps.slice(0, at), { ...step, choice }], given: at + 1, delays });
        }
      }
    }
  }
}

/** The other choices of `step` that make `delays` more events late. */
function choicesWith(delays: number, step: OrderStep): number[] {
  if (delays > 0) return step.late + delays < choiceCount(step) ? [step.late + delays] : [];
  return Array.from({ length: step.late }, (_, choice) => choice).filter((choice) => choice !== step.choice);
}

/** The beginnings of `steps` that let a late event go sooner, soonest first. */
export function shorterDelays(steps: readonly OrderStep[]): (readonly OrderStep[])[] {
  return steps.flatMap((step, at) =>
    step.late > 0 && step.choice > 0 ? [[...steps.slice(0, at), { ...step, choice: 0 }]] : [],
  );
}
