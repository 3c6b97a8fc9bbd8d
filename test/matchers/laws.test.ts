import fc from 'fast-check';
import { expect, test } from 'vitest';
import { be, equal, matcher, not } from 'whenready/matchers';
import { matches, seeded } from './support.ts';

const number = fc.integer({ min: 0, max: 5 });

/** Matchers of numbers, each beside the predicate that it should amount to. */
const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    number.map((n) => [equal(n), (x) => x === n]),
    number.map((n) => [be.below(n), (x) => x < n]),
    tie('tree').map(([m, p]) => [not(m), (x) => !p(x)]),
    tie('tree').map(([m, p]) => [m.compose((x) => 5 - x), (x) => p(5 - x)]),
    fc.tuple(tie('tree'), tie('tree')).map(([[m, p], [n, q]]) => [m.and(n), (x) => p(x) && q(x)]),
    fc.tuple(tie('tree'), tie('tree')).map(([[m, p], [n, q]]) => [m.or(n), (x) => p(x) || q(x)]),
  ),
}));
const any = tree.map(([m]) => m);
const resultOf = (m, x) => ({ ...m.match(x) });

test('a combination matches as its predicates combine, inside expect too', () => {
  fc.assert(
    fc.property(tree, number, ([m, p], x) => {
      expect([matches(x, m), m.asymmetricMatch(x)]).toEqual([p(x), p(x)]);
    }),
    seeded,
  );
});

test('not swaps the verdict and the messages, and twice changes nothing', () => {
  fc.assert(
    fc.property(any, number, (m, x) => {
      const { matches, failureMessage, negatedFailureMessage } = m.match(x);
      expect(resultOf(not(m), x)).toEqual({
        matches: !matches,
        failureMessage: negatedFailureMessage,
        negatedFailureMessage: failureMessage,
      });
      expect(resultOf(not(not(m)), x)).toEqual(resultOf(m, x));
    }),
    seeded,
  );
});

test.for(
  Object.entries({
    "De Morgan's law for and": (a, b) => [not(a.and(b)), not(a).or(not(b))],
    "De Morgan's law for or": (a, b) => [not(a.or(b)), not(a).and(not(b))],
    commutativity: (a, b, c) => [a.and(b).or(c), c.or(b.and(a))],
    associativity: (a, b, c) => [a.and(b).and(c), a.and(b.and(c))],
    distributivity: (a, b, c) => [a.and(b.or(c)), a.and(b).or(a.and(c))],
    absorption: (a, b) => [a.or(a.and(b)), a],
  }),
)('%s holds', ([, sides]) => {
  fc.assert(
    fc.property(any, any, any, number, (a, b, c, x) => {
      const [left, right] = sides(a, b, c);
      expect(matches(x, left)).toBe(matches(x, right));
    }),
    seeded,
  );
});

test('compose composes, and its messages speak of the transformed value', () => {
  fc.assert(
    fc.property(any, fc.func(number), fc.func(number), number, (m, f, g, x) => {
      expect(resultOf(m.compose(f).compose(g), x)).toEqual(resultOf(m, f(g(x))));
    }),
    seeded,
  );
});

test.for([
  ['and', false, true, false, 'L.F', 'L.N'],
  ['and', true, false, false, 'L.N, but R.F', 'L.N, and R.N'],
  ['and', true, true, true, 'L.N, but R.F', 'L.N, and R.N'],
  ['or', true, false, true, 'L.F', 'L.N'],
  ['or', false, true, true, 'L.F, and R.F', 'L.F, and R.N'],
  ['or', false, false, false, 'L.F, and R.F', 'L.F, and R.N'],
])('%s of %s and %s runs both sides, and words its result', ([word, left, right, ...expected]) => {
  const ran = [];
  const side = (name, matches) =>
    matcher(() => ran.push(name) && { matches, failureMessage: `${name}.F`, negatedFailureMessage: `${name}.N` });
  expect(Object.values(side('L', left)[word](side('R', right)).match(0))).toEqual(expected);
  expect(ran).toEqual(['L', 'R']);
});
