import { fixture, type TestData } from './fixture.js';
import type { Outcome } from './outcome.js';
import type { AnyFixture } from './run-fixtures.js';
import type { Values } from './values.js';

/** A before hook and an after hook, for each test or for all. */
export interface Hooks {
  readonly before: ((values: Values, test: TestData) => unknown) | undefined;
  readonly after: ((values: Values, outcome: Outcome) => unknown) | undefined;
}

/** The hooks as fixtures for one run. The after hook also runs when the before hook has failed or hung. */
export function hookFixtures({ before, after }: Hooks): AnyFixture[] {
  if (!before || !after) return before || after ? [fixture(before ?? (() => {}), after) as AnyFixture] : [];
  let isDue = false;
  const afterOnce = (values: Values, outcome: Outcome): unknown => isDue && ((isDue = false), after(values, outcome));
  const afterFailure: AnyFixture = async (test, values) => {
    isDue = true;
    const outcome = await test();
    if (outcome.status === 'failed') await afterOnce(values, outcome);
  };
  return [Object.defineProperty(afterFailure, 'name', { value: '' }), fixture(before, afterOnce) as AnyFixture];
}
