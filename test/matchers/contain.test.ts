import fc from 'fast-check';
import { expect, test } from 'vitest';
import { be, contain, equal, not, should } from 'whenready/matchers';
import { matches, seeded, thrownBy } from './support.ts';

const found = (actual, expected) => expected.filter((value) => actual.includes(value)).length;
const isSubsequence = (actual, [head, ...rest]) =>
  head === undefined || actual.some((value, index) => value === head && isSubsequence(actual.slice(index + 1), rest));

const models = {
  oneOf: (actual, expected) => found(actual, expected) === 1,
  atLeastOneOf: (actual, expected) => found(actual, expected) >= 1,
  atMostOneOf: (actual, expected) => found(actual, expected) <= 1,
  noneOf: (actual, expected) => found(actual, expected) === 0,
  allOf: (actual, expected) => found(actual, expected) === expected.length,
  only: (actual, expected) => `${[...new Set(actual)].sort()}` === `${expected.toSorted()}`,
  inOrder: isSubsequence,
  inOrderOnly: (actual, expected) => `${actual.filter((value, i) => value !== actual[i - 1])}` === `${expected}`,
  theSameElementsAs: (actual, expected) => `${actual.toSorted()}` === `${expected.toSorted()}`,
  theSameElementsInOrderAs: (actual, expected) => `${actual}` === `${expected}`,
};

const digit = fc.integer({ min: 0, max: 3 });
const encoding = fc.constantFrom(
  (n) => n,
  (n) => [NaN, undefined, '0', 0][n],
  (n) => ({ id: n >> 1, deep: { n } }),
  (n) => (n % 2 ? new Date(n) : n),
);
const container = fc.constantFrom(
  (list) => list,
  (list) => list.values(),
  (list) => ({ [Symbol.iterator]: () => list.values() }),
);

test.for(Object.entries(models))('contain.%s agrees with its model', ([form, model]) => {
  const takesCollection = form.startsWith('theSame');
  const lists = takesCollection
    ? fc.array(digit, { maxLength: 3 })
    : fc.uniqueArray(digit, { minLength: form === 'only' ? 1 : 2 });
  const verdicts = new Set();
  fc.assert(
    fc.property(fc.array(digit, { maxLength: 5 }), lists, encoding, container, (actual, expected, encode, wrap) => {
      const values = expected.map(encode);
      const subject = takesCollection ? contain[form](wrap(values)) : contain[form](...values);
      const distinct = [...new Set(actual)];
      verdicts.add(model(actual, expected));
      expect(matches(wrap(actual.map(encode)), subject)).toBe(model(actual, expected));
      expect(matches(new Set(distinct.map(encode)), subject)).toBe(model(distinct, expected));

      const entries = expected.map((n) => [n, encode(n)]);
      const ofEntries = takesCollection ? contain[form](entries) : contain[form](...entries);
      expect(matches(new Map(actual.map((n) => [n, encode(n)])), ofEntries)).toBe(model(distinct, expected));
    }),
    { ...seeded, numRuns: 600 },
  );
  expect(verdicts.size).toBe(2);
});

test('an element, a key and a value agree with includes', () => {
  fc.assert(
    fc.property(fc.array(digit, { maxLength: 4 }), digit, encoding, (actual, wanted, encode) => {
      const verdicts = [
        matches(actual.map(encode), contain(encode(wanted))),
        matches(new Map(actual.map((n) => [encode(n), 9])), contain.key(encode(wanted))),
        matches(new Map(actual.map(encode).entries()), contain.value(encode(wanted))),
        matches({ ...actual.map(encode) }, contain.value(encode(wanted))),
      ];
      expect(verdicts).toEqual(Array(4).fill(actual.includes(wanted)));
    }),
    seeded,
  );
});

test('overlapping matchers are paired with elements whenever some pairing exists', () => {
  const canPair = (actual, [range, ...rest]) =>
    !range || actual.some((n, index) => range.includes(n) && canPair(actual.toSpliced(index, 1), rest));
  const pairs = fc.array(fc.tuple(digit, fc.uniqueArray(digit, { minLength: 1, maxLength: 3 })), { maxLength: 5 });
  fc.assert(
    fc.property(pairs, (rows) => {
      const [actual, ranges] = [rows.map(([n]) => n), rows.map(([, range]) => range)];
      const expected = ranges.map(([n, ...others]) =>
        others.length > 0 ? others.reduce((either, other) => either.or(equal(other)), equal(n)) : n,
      );
      expect(matches(actual, contain.theSameElementsAs(expected))).toBe(canPair(actual, ranges));
    }),
    { ...seeded, numRuns: 1000 },
  );
  should([1, 2, 3], contain.inOrderOnly(be.above(0), be.above(1)));
});

test.for(Object.keys(models).slice(0, 8))('contain.%s refuses a repeated value', (form) => {
  expect(() => contain[form]({ a: 1 }, 2, { a: 1 })).toThrow(/must be distinct.*{ a: 1 } is repeated/);
  expect(() => contain[form](1, be.above(0))).not.toThrow();
});

// Were these quadratic, they would take minutes and so run into the test's time limit.
test('100,000 primitives compare in any order', () => {
  const numbers = Array.from({ length: 100_000 }, (_, index) => index);
  const reversed = numbers.toReversed();
  should(numbers, contain.theSameElementsAs(reversed));
  should(new Set(numbers), equal(new Set(reversed)));
  should(
    numbers,
    contain.only(...reversed.slice(0, 50_000)).compose((list) => list.slice(50_000)),
  );
  should(Array(100_000).fill('a'), not(contain.theSameElementsAs(Array(100_001).fill('a'))));

  const { message } = thrownBy(() => should(numbers, contain.theSameElementsAs(numbers.map(String))));
  expect(message).toContain('and 99990 more');
  expect(message.length).toBeLessThan(1000);
});

test('records in any order are each read only a few times', () => {
  let reads = 0;
  const record = (id) => Object.defineProperty({}, 'id', { enumerable: true, get: () => (reads++, id) });
  const ids = Array.from({ length: 2000 }, (_, index) => index);
  should(ids.map(record), contain.theSameElementsAs(ids.toReversed().map(record)));
  expect(reads).toBeLessThan(ids.length * 20);
});
