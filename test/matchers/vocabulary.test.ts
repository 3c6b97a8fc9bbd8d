import { PassThrough } from 'node:stream';
import { statSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { succeed } from 'whenready';
import * as matchers from 'whenready/matchers';
import { matches, messageOf, thrownBy } from './support.ts';

const { be, contain, endWith, equal, exist, fullyMatch, have, include } = matchers;
const { matcher, must, not, propertyMatcher, should, startWith } = matchers;

const here = new URL(import.meta.url);
const thing = {};
const first = propertyMatcher('first', (list) => list[0]);
const last = propertyMatcher('last', (list) => list.at(-1));
const odd = matcher((n) => ({
  matches: n % 2 === 1,
  failureMessage: `${n} was even`,
  negatedFailureMessage: () => `${n} was odd`,
}));

class Queue {
  #size;
  constructor(size) {
    this.#size = size;
  }
  get size() {
    return this.#size;
  }
}

// A matcher, values that match, values that do not, and the message for the first of those.
const table = [
  [be([1]), [[1]], [[2], null], '[ 2 ] did not equal [ 1 ] (at [0]: 2 instead of 1)'],
  [be(null), [null], [undefined, 0], 'undefined did not equal null'],
  [be(odd), [3], [4], '4 was even'],
  [be.a(String), ['a', Object('a')], [1, null], '1 was not a String'],
  [be.a(Function), [() => {}], [{}], '{} was not a Function'],
  [be.an(Object), [{}, []], [1, undefined], '1 was not an Object'],
  [be.an(Error), [runInNewContext('new TypeError()')], [{ name: 'Error' }], "{ name: 'Error' } was not an Error"],
  [be.theSameInstanceAs(thing), [thing], [{}], '{} was not the same instance as {}'],
  [be.below(2), [1, 1n], [2, 3], '2 was not below 2'],
  [be.above('b'), ['c'], ['b', 'a'], "'b' was not above 'b'"],
  [be.atMost(2n), [1, 2], [3], '3 was not at most 2n'],
  [be.atLeast(new Date(1)), [new Date(1), runInNewContext('new Date(2)')], [new Date(0)], /Z was not at least 1970/],
  [
    be.empty,
    ['', [], new Map(), {}, new Queue(0), new ArrayBuffer(0), { isEmpty: () => true }],
    [[undefined], ' ', new Set([0]), { size: 0 }, new Queue(1), [1].values()],
    '[ undefined ] was not empty',
  ],
  [be.defined, [0, '', false], [undefined, null], 'undefined was not defined'],
  [be.sorted, [[], [1], [2, 2, 10], new Set('ab')], [[1, 3, 2]], '[ 1, 3, 2 ] was not sorted (at [2]: 2 after 3)'],
  [be.definedAt(1), [[0, 0], new Map([[1, undefined]]), { 1: 0 }], [[0], new Map()], '[ 0 ] was not defined at 1'],
  [be.definedAt('toString'), [{ toString: 1 }], [{}], "{} was not defined at 'toString'"],
  [be.property('file'), [statSync(here), { file: true }], [{ isFile: false }], '{ isFile: false } was not file'],
  [be.readable, [here, new PassThrough()], ['no/such', new PassThrough().destroy()], "'no/such' was not readable"],
  [be.writable, [here, new PassThrough()], ['no/such', new PassThrough().end()], "'no/such' was not writable"],
  [exist, [here, '.'], ['no/such', `${here.pathname}/below`], "'no/such' did not exist"],
  [have.length(1), ['a', [0]], [[]], '[] had length 0 instead of 1'],
  [have.length(be.above(1)), ['ab'], ['a'], "in the length of 'a', 1 was not above 1"],
  [have.size(1), [new Set([0]), [0], new Queue(1)], [new Map()], 'Map(0) {} had size 0 instead of 1'],
  [have.message('a'), [new Error('a')], [new Error('ab')], "Error: ab had message 'ab' instead of 'a'"],
  [have.message(/b/), [new Error('abc')], [new Error('a')], "in the message of Error: a, 'a' did not include /b/"],
  [have.properties({ size: 1 }), [new Queue(1), { size: 1, a: 2 }], [{}], '{} had size undefined instead of 1'],
  [have(first(1), last(odd)), [[1, 3]], [[1, 2], [3]], 'in the last of [ 1, 2 ], 2 was even'],
  [contain({ a: 1 }), [[0, { a: 1 }]], [[{ a: 2 }], []], '[ { a: 2 } ] did not contain { a: 1 }'],
  [contain(['a', 1]), [new Map([['a', 1]])], [new Map()], "Map(0) {} did not contain [ 'a', 1 ]"],
  [contain('a'), ['cat'], ['dog'], "'dog' did not contain 'a'"],
  [contain(startWith('a')), [[1, 'ab']], [[1]], "[ 1 ] did not contain startWith('a')"],
  [contain.key(1), [new Map([[1, 0]]), { 1: 0 }], [{}, new Map([['1', 1]])], '{} did not contain the key 1'],
  [contain.value('a'), [new Headers({ k: 'a' }), { k: 'a' }], [{ a: 1 }], "{ a: 1 } did not contain the value 'a'"],
  [contain.oneOf(1, 2), [[1, 1]], [[1, 2]], '[ 1, 2 ] did not contain exactly one of (1, 2) (found 1, 2)'],
  [contain.noneOf(1, 2), [[3]], [[2]], '[ 2 ] contained one or more of (1, 2) (found 2)'],
  [contain.only(1, 2), [[2, 1, 2]], [[1, 3]], '[ 1, 3 ] did not contain only (1, 2) (missing 2; extra 3)'],
  [contain.inOrder(1, 2, 3), [[1, 2, 1, 3]], [[3, 1, 2]], /did not contain \(1, 2, 3\) in order \(no 3 after 2\)/],
  [contain.inOrderOnly(1, 2), [[1, 1, 2]], [[1, 2, 1]], /only \(1, 2\) in order \(at \[2]: 1\)/],
  [contain.theSameElementsAs([1, 1]), [[1, 1]], [[1]], /the same elements as \[ 1, 1 ] \(missing 1\)/],
  [startWith('a.'), ['a.b'], ['ab', 'ba.'], "'ab' did not start with 'a.'"],
  [startWith(/a|b/gm), ['ax', 'ax', 'bx'], ['xb', 'x\na'], "'xb' did not start with /a|b/gm"],
  [endWith('b'), ['ab'], ['ba'], "'ba' did not end with 'b'"],
  [endWith(/a|ab/my), ['xab'], ['abx', 'a\nx'], "'abx' did not end with /a|ab/my"],
  [include('b'), ['abc'], ['ac'], "'ac' did not include 'b'"],
  [include(runInNewContext('/B/giu')), ['abc', 'abc'], ['ac'], "'ac' did not include /B/giu"],
  [fullyMatch('a'), ['a'], ['aa'], "'aa' did not fully match 'a'"],
  [fullyMatch(/a|(b)\1/), ['a', 'bb'], ['abb', 'a\n'], "'abb' did not fully match /a|(b)\\1/"],
].map(([subject, ...rest]) => [String(subject), subject, ...rest]);

test.for(table)('%s', ([, subject, fitting, unfitting, message]) => {
  expect(fitting.filter((value) => !matches(value, subject))).toEqual([]);
  expect(unfitting.filter((value) => matches(value, subject))).toEqual([]);
  expect(thrownBy(() => should(unfitting[0], subject)).message).toEqual(
    typeof message === 'string' ? message : expect.stringMatching(message),
  );
});

test.for(table)('%s refuses a promise, under not too', ([, subject, [value]]) => {
  for (const each of [subject, not(subject), subject.compose((same) => same), be.defined.or(subject)]) {
    expect(() => should(Promise.resolve(value), each)).toThrow(/must be a value, but got a promise. Put `await`/);
  }
});

test('a promise is refused wherever its value was meant', () => {
  const promise = Promise.resolve(1);
  const slips = [
    () => should({ then() {} }, not(equal(1))),
    () => should(1, not(equal(promise))),
    () => should({ a: promise }, not(equal({ a: 1 }))),
    () => should({ a: promise }, not(have.properties({ a: 1 }))),
    () => should([promise], not(contain(1))),
    () => should([1], contain.noneOf(promise, 2)),
    () => should([promise], not(be.sorted)),
    () => should({ isOpen: async () => true }, not(be.property('open'))),
    () => should(1, not(equal(1).compose(async (n) => n))),
  ];
  for (const slip of slips) expect(slip).toThrow('Put `await` before it');
});

test('a promise is accepted where it is itself meant', () => {
  const promise = Promise.resolve(1);
  should(promise, be.a(Promise).and(be.theSameInstanceAs(promise)));
  should([promise], contain(promise).and(contain(be.a(Promise))));
  expect(matches(Promise.resolve(1), be.theSameInstanceAs(promise))).toBe(false);
});

test.for([
  [have.length(1), 1, 'The value for have.length must be something with a length, but got 1.'],
  [have.length(1), new Set(), 'Use have.size().'],
  [have.message('a'), 'a', 'an error or something with a message'],
  [have.properties({ a: 1 }), null, 'an object'],
  [be.above(1), '2', 'must be a number'],
  [be.above(1), NaN, 'must be a number'],
  [be.empty, undefined, 'a string, a collection or an object'],
  [be.empty, new WeakMap(), 'a map or an object'],
  [be.empty, new PassThrough(), 'Collect its values first'],
  [be.sorted, [{}, {}], 'Use be.sorted.compose()'],
  [be.definedAt(0), new Set([0]), 'a map, an array or an object'],
  [be.property('open'), { opne: true }, 'a boolean open or isOpen'],
  [be((n) => n > 0), 1, 'make a matcher with matcher()'],
  [be.readable, {}, 'or a stream'],
  [exist, undefined, 'use be.defined'],
  [contain(1), { a: 1 }, 'another iterable'],
  [contain('ell'), 'hello', 'use include()'],
  [contain.key('a'), new Set('a'), 'a map or an object'],
  [include('a'), ['a'], 'use contain()'],
])('not(%s) refuses %o, which it could never match', ([subject, value, message]) => {
  const error = thrownBy(() => should(value, not(subject)));
  expect([error.name, error.message]).toEqual(['TypeError', expect.stringContaining(message)]);
});

test('a half-written assertion is refused', () => {
  const halves = [undefined, 3, be, be.a, be.above, equal, not, have.length, contain.allOf, (n) => n > 0];
  for (const half of halves) {
    for (const use of [() => should(3, half), () => not(half), () => be.defined.or(half), () => have(half)]) {
      expect(use).toThrow(/must be a (finished )?matcher|a value or a finished matcher/);
    }
  }
  const makers = [equal, be, contain, have, startWith, first, matcher, propertyMatcher];
  const members = [be, have, contain].flatMap(Object.values).filter((each) => typeof each === 'function');
  for (const make of [...makers, ...members]) expect(() => make(), make.name).toThrow(TypeError);
  expect(() => contain(be.above)).toThrow('a value or a finished matcher');
  expect(() => contain(1, 2)).toThrow('The arguments of contain must be one value');
  expect(() => contain.allOf([1, 2])).toThrow('Spread an array');
  expect(() => have.properties({})).toThrow('at least one property');
  expect(() => should(3, be.defined, equal(4))).toThrow('Join matchers with .and().');
});

test("a custom matcher's result is checked", () => {
  const messages = { failureMessage: '', negatedFailureMessage: '' };
  for (const result of [true, undefined, { matches: true }, { matches: Promise.resolve(false), ...messages }]) {
    expect(() => should(1, not(matcher(() => result)))).toThrow("A matcher's result must be");
  }
  const slow = matcher(async () => ({ matches: true, ...messages }));
  expect(() => should(1, slow)).toThrow('A matcher cannot be async');
});

test('should and must give succeed, and fail at the line of the call', () => {
  for (const verb of [should, must]) {
    expect(verb(1, equal(1))).toBe(succeed);
    expect(thrownBy(() => verb(1, be.above(1))).stack).toMatch(/^TestFailedError: .*\n.*vocabulary\.test\.ts:\d+/);
  }
});

test('messages are built only on failure', () => {
  const built = [];
  const spy = { [Symbol.for('nodejs.util.inspect.custom')]: () => built.push('inspected') };
  const lazy = matcher((value) => ({
    matches: value === spy,
    get failureMessage() {
      return built.push('failure') && 'no';
    },
    negatedFailureMessage: () => built.push('negated') && 'yes',
  }));
  should(spy, lazy.and(equal(spy)).and(not(be.empty.and(lazy)).or(lazy)));
  should([spy], contain(spy).and(have.length(1)));
  expect(built).toEqual([]);
  expect([messageOf(1, lazy), built]).toEqual(['no', ['failure']]);
});

test('an iterator serves both sides of and', () => {
  expect(messageOf([1, 2].values(), contain(1).and(contain(3)))).toBe(
    '[ 1, 2 ] contained 1, but [ 1, 2 ] did not contain 3',
  );
});
