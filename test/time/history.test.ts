import { expect, test } from 'vitest';
import { History } from '../../src/time/history.js';

const CHANGES = 50_000;

function historyOfDoubles() {
  const history = new History();
  for (let time = 1; time <= CHANGES; time++) history.record(2 * time, time);
  return history;
}

test('a long history is exact for its latest 4,000 changes', () => {
  const history = historyOfDoubles();
  const times = Array.from({ length: 4000 }, (_, index) => CHANGES - index);
  expect(times.filter((time) => history.valueAt(time + 0.5) !== 2 * time)).toEqual([]);
});

test('its distant past is coarse, in order, and never ahead of the truth', () => {
  const history = historyOfDoubles();
  const values = Array.from({ length: CHANGES + 1 }, (_, time) => history.valueAt(time));
  expect(values.slice(0, 2)).toEqual([0, 2]);
  expect(values.filter((value, time) => value > 2 * time || value < values[time - 1])).toEqual([]);
  expect(new Set(values).size).toBeLessThanOrEqual(8192);
});
