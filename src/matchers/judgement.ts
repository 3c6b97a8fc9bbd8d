import type { Diff } from '../equality/diff.js';
import { brief } from '../equality/expected.js';

/** A `MatchResult` as matchers pass it among themselves. */
export interface Judgement {
  readonly matches: boolean;
  readonly failure: () => string;
  readonly negated: () => string;
  /** Goes with `failure`. */
  readonly diff?: (() => Diff | undefined) | undefined;
}

/** The judgement that `actual` "was not" or "was" whatever `rest` says. `verbs` are those two. */
export function judgement(
  matches: boolean,
  actual: unknown,
  verbs: readonly [failed: string, passed: string],
  rest: () => string,
): Judgement {
  const sentence = (verb: string): string => `${brief(actual)} ${verb} ${rest()}`.trimEnd();
  return { matches, failure: () => sentence(verbs[0]), negated: () => sentence(verbs[1]) };
}

export function both(left: Judgement, right: Judgement): Judgement {
  if (!left.matches) return left;
  return {
    matches: right.matches,
    failure: () => `${left.negated()}, but ${right.failure()}`,
    negated: () => `${left.negated()}, and ${right.negated()}`,
    diff: right.diff,
  };
}

export function either(left: Judgement, right: Judgement): Judgement {
  if (left.matches) return left;
  return {
    matches: right.matches,
    failure: () => `${left.failure()}, and ${right.failure()}`,
    negated: () => `${left.failure()}, and ${right.negated()}`,
  };
}
