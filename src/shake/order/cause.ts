// The order of tests. In reverse, each runs before all that it used to follow.
import { Map, Set } from '../../platform/builtins.js';
import { type Cause, type FailedAnswer, RANKS, type Steps } from '../cause.js';
import type { TestResult } from '../plan.js';
import { testsBefore } from '../round-orders.js';

export const orderCause: Cause = {
  variable: 'order',
  kind: 'order-dependent',
  isMinor: true,
  owns: ({ isReversed, after }) => (isReversed ?? after) !== undefined,

  plan({ surveys }) {
    const movable = surveys.filter(({ outermost }) => !outermost);
    const sizes = new Map<string, number>();
    for (const { run } of movable) sizes.set(run.id, (sizes.get(run.id) ?? 0) + 1);
    return ({ run, outermost }) =>
      !outermost && (sizes.get(run.id) ?? 0) > 1 ? [{ rank: RANKS.order, variation: { isReversed: true } }] : [];
  },

  cures(survey, { surveys }) {
    const after = survey.outermost ? [] : idsOf(testsBefore(survey, surveys));
    return after.length > 0 ? [{ cure: { after: [] }, suspect: { after } }] : [];
  },

  *narrow(found, prober, { surveys }) {
    const alone = found.cure ? undefined : yield* prober.run({ after: [] });
    if (alone?.failure) {
      [found.variation, found.answer] = [{ after: [] }, alone as FailedAnswer];
      found.other = yield* oneThat(testsBefore(found.survey, surveys), function* (after) {
        return !(yield* prober.run({ after })).failure;
      });
      return;
    }
    const { isReversed } = found.variation;
    found.other = yield* oneThat(found.answer.earlier(), function* (after) {
      const variation = { after, ...(isReversed && { isReversed }) };
      const answer = yield* prober.failsAlike(variation);
      if (answer) [found.variation, found.answer] = [variation, answer];
      return answer !== undefined;
    });
  },

  explain({ variation: { after, isReversed }, other, answer }) {
    if (after?.length === 0)
      return {
        predicate: `fails ${other ? `unless "${other.names.name}" has run before it` : 'when it runs alone'}`,
        lines: [],
        fix: "set up what it needs in the test or in a hook. If the tests of this suite are steps that are meant to run in order, call allow('order-dependent') in a beforeEach.",
      };
    const earlier = answer.earlier();
    const polluter = other ?? (earlier.length === 1 ? earlier[0] : undefined);
    const lines = polluter?.changes ?? [];
    const unnarrowed = isReversed ? 'when the tests run in reverse' : 'after the tests before it, and passes alone';
    return {
      predicate: `fails ${polluter ? `if "${polluter.names.name}" runs before it${lines.length > 0 ? ', which changes this' : ''}` : unnarrowed}`,
      lines,
      fix: 'put back what the earlier test changes in an afterEach, or make it afresh in a beforeEach.',
    };
  },
};

const idsOf = (tests: readonly TestResult[]): string[] => [...new Set(tests.map(({ test }) => test))];

/** The one of `tests` that `suffices` by itself, found by halving. There is none if it takes two. */
function* oneThat(
  tests: readonly TestResult[],
  suffices: (after: string[]) => Steps<boolean>,
): Steps<TestResult | undefined> {
  if (tests.length <= 1) return tests[0] && (yield* suffices(idsOf(tests))) ? tests[0] : undefined;
  const middle = tests.length >> 1;
  // The nearer ones are the likelier.
  for (const half of [tests.slice(middle), tests.slice(0, middle)])
    if (yield* suffices(idsOf(half))) return half.length === 1 ? half[0] : yield* oneThat(half, suffices);
  return undefined;
}
