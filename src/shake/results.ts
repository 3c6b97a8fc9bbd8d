import { JsonLines } from '../node/index.js';
import { Object } from '../platform/builtins.js';
import { currentPlan, type Observations, type Outcome } from './plan.js';
import type { Variation } from './variation.js';

export const results = new JsonLines<Outcome>(currentPlan().resultFile);

/** A hook that a variation brings down may keep its tests from running. Their own results replace these. */
export function expectNotToRun(isMeant: (variation: Variation) => boolean, observations: Observations): void {
  const failure = { message: 'The test did not run, as happens when a hook of its suite fails.', location: undefined };
  for (const [test, orders] of Object.entries(currentPlan().tests ?? {}))
    if (orders && isMeant(orders.variation)) results.append({ ...observations, test, failure, isProvisional: true });
}
