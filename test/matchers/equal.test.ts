import { isDeepStrictEqual } from 'node:util';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { be, equal, not, should, startWith } from 'whenready/matchers';
import { matches, messageOf, seeded, thrownBy } from './support.ts';

class Point {
  constructor(public x) {}
}

class Money {
  #cents;
  constructor(cents) {
    this.#cents = cents;
  }
  get cents() {
    return this.#cents;
  }
  get negated() {
    return new Money(-this.#cents);
  }
}

class Stack {
  #items;
  kind = 'stack';
  constructor(...items) {
    this.#items = items;
  }
  [Symbol.iterator]() {
    return this.#items.values();
  }
}

const tag = Symbol('tag');
const ring = (name) => {
  const node = { name, peers: new Set() };
  return Object.assign(node, { self: node, peers: node.peers.add(node) });
};

// Each maker gives equal values for equal arguments, and unequal ones for 1 and 2.
const builtIns = {
  'nested objects': (n) => ({ a: [{ b: n }] }),
  'array lengths': (n) => Array(n).fill(undefined),
  'extra fields of arrays': (n) => Object.assign([0], { index: n }),
  'undefined fields': (n) => (n === 1 ? { a: undefined } : {}),
  dates: (n) => new Date(n),
  'invalid dates': (n) => new Date(n === 1 ? NaN : 0),
  'patterns by source': (n) => new RegExp(`a{${n}}`),
  'patterns by flags': (n) => new RegExp('a', n === 1 ? 'i' : ''),
  'boxed values': (n) => Object(n),
  'map values': (n) => new Map([['a', { n }]]),
  'map keys': (n) => new Map([[n, undefined]]),
  'objects as map keys': (n) => new Map([[{ n }, 0]]).set({ n: 0 }, 1),
  'map sizes': (n) => (n === 1 ? new Map([[{}, 0]]) : new Map([[{}, 0]]).set('a', 0)),
  sets: (n) => new Set([0, n]),
  'equal members of sets': (n) => new Set([{ n: 1 }, { n }, { n: 2 }]),
  'error messages': (n) => new Error(`${n}`),
  'error classes': (n) => new (n === 1 ? TypeError : RangeError)('a'),
  'error causes': (n) => new Error('a', { cause: { n } }),
  'error fields': (n) => Object.assign(new Error('a'), { code: n }),
  'aggregated errors': (n) => new AggregateError([new Error(`${n}`)]),
  'typed arrays': (n) => new Float64Array([NaN, n]),
  'kinds of typed arrays': (n) => new (n === 1 ? Uint8Array : Int8Array)(1),
  'array buffers': (n) => new Uint8Array([n]).buffer,
  'data views': (n) => new DataView(new Uint8Array([9, n]).buffer, 1),
  'arrays and objects': (n) => (n === 1 ? [] : {}),
};

const others = {
  'symbol keys': (n) => ({ [tag]: n }),
  instances: (n) => new Point(n),
  'instances and literals': (n) => (n === 1 ? new Point(0) : { x: 0 }),
  'private fields behind getters': (n) => new Money(n),
  'private fields behind an iterator': (n) => new Stack(0, n),
  buffers: (n) => Buffer.from([n]),
  URLs: (n) => new URL(`https://example.test/${n}`),
  'search parameters': (n) => new URLSearchParams({ n }),
  headers: (n) => new Headers({ n }),
  'DOM exceptions': (n) => new DOMException(`${n}`),
  cycles: ring,
};

test.for(Object.entries({ ...builtIns, ...others }))('compares %s', ([, make]) => {
  const verdicts = [1, 2].flatMap((a) => [1, 2].map((b) => matches(make(a), equal(make(b)))));
  expect(verdicts).toEqual([true, false, false, true]);
});

test.for(Object.entries(builtIns))('compares %s across realms', ([, make]) => {
  const foreign = runInNewContext(`(${make})`);
  expect([1, 2].map((n) => matches(foreign(1), equal(make(n))))).toEqual([true, false]);
  expect([1, 2].map((n) => matches(make(1), equal(foreign(n))))).toEqual([true, false]);
});

test('what cannot be looked into equals only itself', () => {
  const makers = [() => new WeakMap(), () => new Blob(['a']), () => [1].values(), () => () => {}, async () => 1];
  for (const make of makers) {
    const [one, other] = [make(), make()];
    expect([matches([one], equal([one])), matches([one], equal([other]))]).toEqual([true, false]);
  }
});

test('NaN equals itself, zero has no sign, and order and a null prototype do not count', () => {
  should([NaN, -0], equal([NaN, 0]));
  should(Object.assign(Object.create(null), { a: 1, b: 2 }), equal({ b: 2, a: 1 }));
  should(new Map([[1, 2]]).set({}, 3).set([], 4), equal(new Map([[[], 4]]).set({}, 3).set(1, 2)));
});

test("a date from the runner's fake timers equals a real one", () => {
  const real = new Date(5);
  vi.useFakeTimers({ now: 5 });
  onTestFinished(() => vi.useRealTimers());
  const fake = new Date();
  should([real, fake], equal([fake, real]));
  should(real, be.a(Date));
});

test('two classes with one name differ', () => {
  const make = () => new (class Twin {})();
  should(make(), not(equal(make())));
});

test('agrees with Node on any two values', () => {
  const options = { withMap: true, withSet: true, withDate: true, withTypedArray: true, withBigInt: true };
  const values = [fc.constantFrom(0, 1, 'a', null, undefined, NaN)];
  const small = fc.anything({ ...options, values, key: fc.constantFrom('a', 'b'), maxKeys: 2, maxDepth: 2 });
  const agrees = fc.property(small, small, (a, b) => {
    fc.pre(!/-0\b|Float/.test(fc.stringify([a, b])));
    return matches(a, equal(b)) === isDeepStrictEqual(a, b) && matches(a, equal(structuredClone(a)));
  });
  expect(fc.defaultReportMessage(fc.check(agrees, { ...seeded, numRuns: 2000 }))).toBeUndefined();
});

test('a long linked list does not overflow the stack', () => {
  const list = (last) => Array.from({ length: 20_000 }).reduce((next) => ({ next }), last);
  should(list(1), equal(list(1)));
  expect(thrownBy(() => should(list(1), equal(list(2)))).message).toMatch(/\.next … \.next.*: 1 instead of 2/);
});

test('a tolerance includes its bounds, and reaches every number', () => {
  expect([0.4, 0.5, 1.5, 1.6, NaN].map((n) => matches(n, equal(1, { tolerance: 0.5 })))).toEqual([
    false,
    true,
    true,
    false,
    false,
  ]);
  should({ at: [1.1], near: new Set([1, 0.5]) }, equal({ at: [1], near: new Set([1, 1.5]) }, { tolerance: 0.5 }));
  expect(messageOf(2, equal(1, { tolerance: 0.5 }))).toBe('2 did not equal 1 ± 0.5');
  for (const tolerance of [0, -1, NaN, Infinity]) expect(() => equal(1, { tolerance })).toThrow(RangeError);
});

test("our matchers and the runner's stand for parts, but not for a missing one", () => {
  const shape = equal({ id: expect.any(Number), tags: new Set([startWith('a'), 'ab']) });
  expect([1, '1'].map((id) => matches({ id, tags: new Set(['ab', 'ac']) }, shape))).toEqual([true, false]);
  expect(matches({}, equal({ id: not(be.defined) }))).toBe(false);
});

test('the message leads to the first difference', () => {
  const team = (name) => ({ users: new Map([['a b', [{ 'full-name': name }]]]) });
  expect(messageOf(team('Ada'), equal(team('Eve')))).toContain(
    "(at .users.get('a b')[0]['full-name']: 'Ada' instead of 'Eve')",
  );
  expect(messageOf(new Money(1), equal(new Money(2)))).toContain('(at .cents: 1 instead of 2)');
  expect(messageOf([1], equal([1, 2]))).toBe('[ 1 ] did not equal [ 1, 2 ] (at [1]: nothing instead of 2)');
});

test('a satisfied matcher is no part of the diff', () => {
  const error = thrownBy(() => should({ id: 7, name: 'Ada' }, equal({ id: be.above(0), name: 'Eve' })));
  expect([error.actual, error.expected]).toEqual([
    { id: 7, name: 'Ada' },
    { id: 7, name: 'Eve' },
  ]);
});

test('huge values are cut down to the place where they differ', () => {
  const numbers = Array.from({ length: 100_000 }, (_, index) => index);
  const inList = thrownBy(() => should({ numbers }, equal({ numbers: numbers.with(70_000, -1) })));
  expect(inList.message).toContain('(at .numbers[70000]: 70000 instead of -1)');
  expect(inList.actual).toEqual(numbers.slice(69_990, 70_010));

  const text = 'a'.repeat(1e6);
  const inText = thrownBy(() => should(`${text}b${text}`, equal(`${text}c${text}`)));
  expect(inText.message).toMatch(/at character 1000000: 'a+ba+' instead of 'a+ca+'/);
  expect(Math.max(inList.message.length, inText.message.length, inText.actual.length)).toBeLessThan(1500);
});
