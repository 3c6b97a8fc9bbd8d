import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fixedIn, keyOf, revised, totalOf } from '../../src/report/baseline.ts';
import { formatBaseline } from '../../src/report/stored/baseline-file.ts';
import { entry } from './support.ts';

const QUICK = { seed: 21, numRuns: 200 };
const text = fc.constantFrom('', 'a', 'B', 'é', 'a\x01B', 'a\0', '"\n');
const entries = fc.array(
  fc.record({
    file: fc.constantFrom('a.js', 'B.js'),
    test: fc.array(text, { maxLength: 2 }),
    kind: fc.constantFrom('leak', 'of-a-later-version'),
    count: fc.integer({ min: 1, max: 3 }),
  }),
  { maxLength: 40, size: 'max' },
);
const countIn = (list, key) => Math.max(0, ...list.filter((each) => keyOf(each) === key).map(({ count }) => count));

test('the text is the same whatever the order of the entries, and has a line for each', () => {
  fc.assert(
    fc.property(entries, entries, (ours, theirs) => {
      const merged = revised(ours, [], theirs);
      const written = formatBaseline(merged);
      expect(formatBaseline(revised(theirs.toReversed(), [], ours.toReversed()))).toBe(written);
      expect(JSON.parse(written).findings).toEqual(merged);
      expect(written.split('\n').filter((line) => line.includes('"file"'))).toHaveLength(merged.length);
    }),
    QUICK,
  );
});

test('an update sets what was rechecked, lowers nothing else, and a pruning adds nothing', () => {
  fc.assert(
    fc.property(entries, entries, entries, (before, all, rechecked) => {
      const found = revised([], [], all);
      const fixed = fixedIn(before, { found, rechecked });
      const [updated, pruned] = [revised(before, fixed, found), revised(before, fixed, [])];
      const keys = [...before, ...found].map(keyOf);
      const expected = keys.map((key) => {
        const [old, now] = [countIn(before, key), countIn(found, key)];
        return countIn(rechecked, key) > 0 ? [now, Math.min(old, now)] : [Math.max(old, now), old];
      });
      expect(keys.map((key) => [countIn(updated, key), countIn(pruned, key)])).toEqual(expected);
      expect(totalOf(pruned) + totalOf(fixed)).toBe(totalOf(revised(before, [], [])));
    }),
    QUICK,
  );
});

test('the order is that of code units, with a suite ahead of a longer title', () => {
  const sorted = [entry('Z.js', ['z']), entry('a.js', ['a', 'z']), entry('a.js', ['a b']), entry('é.js', ['a'])];
  expect(revised(sorted.toReversed(), [], [])).toEqual(sorted);
});
