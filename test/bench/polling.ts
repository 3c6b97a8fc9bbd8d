import { installed, project, ratio, run } from './measure.ts';

// The change comes at moments spread evenly over 100 ms, a whole number of every helper's intervals or close to it.
const source = (helper) => `
import { expect, test, vi } from 'vitest';
import waitForExpect from 'wait-for-expect';
import { eventually } from 'whenready';
test('delay', { timeout: 60_000 }, async () => {
  let total = 0;
  for (let round = 0; round < 50; round++) {
    let changedAt;
    setTimeout(() => (changedAt = performance.now()), 21 + 2 * round);
    await ${helper}(() => expect(changedAt).toBeDefined());
    total += performance.now() - changedAt;
  }
  console.log('figure: ' + total / 50);
});`;

export function polling() {
  const delayOf = (helper) =>
    run([installed('vitest/vitest.mjs'), 'run'], project({ 'a.test.mjs': source(helper) })).figure;
  const ours = delayOf('eventually');
  return ['vi.waitFor', 'waitForExpect'].map((helper) => {
    const theirs = delayOf(helper);
    return {
      beside: helper,
      'their delay ms': ratio(theirs, 1),
      'eventually ms': ratio(ours, 1),
      ratio: ratio(ours, theirs),
    };
  });
}
