import { Object, Reflect } from '../../platform/builtins.js';
import { failureDelivered } from '../../scope/index.js';
import { type Chai, observeChai, observeConstruction, observed, watchForPromises } from '../session.js';

export interface VitestExpect {
  (value: unknown): object;
  extend(matchers: Record<string, () => { pass: boolean; message: () => string }>): void;
}

const PROBE = 'whenreadyProbe';

/** Observes Vitest's `expect`, which is chai with more matchers. */
export function observeVitestExpect(expect: VitestExpect, chai: Chai): void {
  observeChai(chai);
  // These do not go through chai's `assert`.
  for (const name of ['toMatchSnapshot', 'toMatchInlineSnapshot']) watchForPromises(chai, name);
  observed.modules.add('vitest');
  observed.functions.add(expect);

  // Custom matchers throw a class that is not exported, so one is made to fail in order to meet it.
  expect.extend({ [PROBE]: () => ({ pass: false, message: () => PROBE }) });
  try {
    (expect(0) as Record<typeof PROBE, () => void>)[PROBE]();
  } catch (error) {
    failureDelivered(error);
    if (Object.hasOwn(error as object, 'actual')) observeConstruction((error as object).constructor);
  } finally {
    for (const owner of [chai.Assertion.prototype, expect]) Reflect.deleteProperty(owner, PROBE);
  }
}
