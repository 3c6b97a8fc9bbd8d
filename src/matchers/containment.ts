import { Comparison } from '../equality/comparison.js';
import { diffAround, locateDifference } from '../equality/diff.js';
import { Elements } from '../equality/elements.js';
import { brief } from '../equality/expected.js';
import { Math, Object, Set } from '../platform/builtins.js';
import type { Judgement } from './judgement.js';

/** What one form of `contain` found. `detail` adds to a failure's message what is not plain from the two lists. */
export interface Containment extends Pick<Judgement, 'matches' | 'diff'> {
  readonly detail?: () => string;
}

export type Rule = (actual: readonly unknown[], expected: readonly unknown[]) => Containment;

const indexed = (values: readonly unknown[]): Elements => new Elements(values, new Comparison());

/** `values` as arguments are written, with a long list cut short. */
export function listed(values: readonly unknown[]): string {
  const more = values.length > 10 ? `, and ${values.length - 10} more` : '';
  return values.slice(0, 10).map(brief).join(', ') + more;
}

function details(lists: Record<string, readonly unknown[]>): () => string {
  return () => {
    const parts = Object.entries(lists).flatMap(([label, list]) => (list.length > 0 ? `${label} ${listed(list)}` : []));
    return parts.length > 0 ? ` (${parts.join('; ')})` : '';
  };
}

/** The rule that the number of expected values which occur is one that `allows`. */
function occurring(allows: (found: number) => boolean): Rule {
  return (actual, expected) => {
    const elements = indexed(actual);
    const found = expected.filter((value) => elements.has(value));
    return { matches: allows(found.length), detail: details({ found }) };
  };
}

export const oneOf = occurring((found) => found === 1);
export const atLeastOneOf = occurring((found) => found >= 1);
export const atMostOneOf = occurring((found) => found <= 1);
export const noneOf = occurring((found) => found === 0);

export const allOf: Rule = (actual, expected) => {
  const elements = indexed(actual);
  const missing = expected.filter((value) => !elements.has(value));
  return { matches: missing.length === 0, detail: details({ missing }) };
};

export const only: Rule = (actual, expected) => {
  const elements = indexed(actual);
  const positions = expected.map((value) => elements.positionsOf(value));
  const covered = new Set(positions.flat());
  const missing = expected.filter((_, index) => positions[index]?.length === 0);
  const extra = actual.filter((_, position) => !covered.has(position));
  return { matches: missing.length + extra.length === 0, detail: details({ missing, extra }) };
};

export const inOrder: Rule = (actual, expected) => {
  const comparison = new Comparison();
  let found = 0;
  for (const element of actual) if (found < expected.length && comparison.equals(element, expected[found])) found++;
  const after = (): string => (found > 0 ? ` after ${brief(expected[found - 1])}` : '');
  return { matches: found === expected.length, detail: () => ` (no ${brief(expected[found])}${after()})` };
};

export const inOrderOnly: Rule = (actual, expected) => {
  const comparison = new Comparison();
  // Which expected value the run so far may belong to. There can be several, since matchers may overlap.
  let runs = [-1];
  for (const [position, element] of actual.entries()) {
    const options = new Set(runs.flatMap((run) => [run, run + 1]));
    runs = [...options].filter((run) => run in expected && comparison.equals(element, expected[run]));
    if (runs.length === 0) return { matches: false, detail: () => ` (at [${position}]: ${brief(element)})` };
  }
  const missing = expected.slice(Math.max(...runs) + 1);
  return { matches: missing.length === 0, detail: details({ missing }) };
};

export const theSameElementsAs: Rule = (actual, expected) => {
  const { missing, extra } = indexed(actual).pairWith(expected);
  return { matches: missing.length + extra.length === 0, detail: details({ missing, extra }) };
};

export const theSameElementsInOrderAs: Rule = (actual, expected) => {
  const difference = new Comparison().firstDifference(actual, expected);
  if (!difference) return { matches: true };
  return { matches: false, detail: () => locateDifference(difference), diff: () => diffAround(difference) };
};

/** The index of the first of `values` that equals an earlier one, or -1. A matcher repeats only itself. */
export function firstRepeat(values: readonly unknown[]): number {
  const elements = new Elements(values, new Comparison(0, 'literally'));
  return values.findIndex((value, index) => (elements.positionsOf(value)[0] ?? index) < index);
}
