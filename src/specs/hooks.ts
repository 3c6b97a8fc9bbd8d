import { Object } from '../platform/builtins.js';
import { fixture, type TestData } from './fixture.js';
import type { Outcome } from './outcome.js';
import type { AnyFixture } from './run-fixtures.js';
import type { Values } from './values.js';

export type BeforeHook = (values: Values, test: TestData) => unknown;
export type AfterHook = (values: Values, outcome: Outcome) => unknown;

/** A pair of hooks as fixtures for one run. The after hook also runs when the before hook has failed or hung. */
export function hookFixtures(kind: 'Each' | 'All', before?: BeforeHook, after?: AfterHook): AnyFixture[] {
  const named = (hooks: AnyFixture): AnyFixture =>
    Object.defineProperty(hooks, 'name', { value: `before${kind}/after${kind}` });
  if (!after) return before ? [named(fixture(before) as AnyFixture)] : [];

  let isDue = false;
  const afterOnce: AfterHook = (values, outcome) => {
    if (!isDue) return undefined;
    isDue = false;
    return after(values, outcome);
  };
  const afterFailure: AnyFixture = async (test, values) => {
    isDue = true;
    const outcome = await test();
    if (outcome.status === 'failed') await afterOnce(values, outcome);
  };
  return [named(afterFailure), named(fixture(before ?? (() => {}), afterOnce) as AnyFixture)];
}
