import { EventEmitter } from 'node:events';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { allow, clock, expectCall, futureValue, probe, succeed, withVirtualTime } from 'whenready';
import { be, equal, should } from 'whenready/matchers';
import { forAll } from 'whenready/property';
import { runScript } from '../support/project.ts';
import { errorOf, never, sleep } from '../support/promises.ts';
import { importing, runners, runSource } from '../support/runners.ts';

const small = fc.nat(1000);
const seed = 42;

/** Bodies that go wrong from 100 up, each with a part of how that is told. */
const faults = {
  'a throw': [(n) => should(n, be.below(100)), '100 was not below 100'],
  'a rejection': [(n) => sleep(1).then(() => n < 100 || Promise.reject(undefined)), 'Thrown: undefined'],
  'returning false': [async (n) => n < 100, 'The property returned false.'],
  'a late throw': [(n) => void setTimeout(() => should(n, be.below(100)), 2), '[whenready late-failure]'],
  'a late rejection': [(n) => void sleep(2).then(() => should(n, be.below(100))), '100 was not below 100'],
  'a throw that strands the body': [
    (n) => new Promise((resolve) => setTimeout(() => resolve(should(n, be.below(100))), 1)),
    '100 was not below 100',
  ],
  'a rejection that strands the body': [
    (n) => new Promise((resolve) => void sleep(1).then(() => resolve(should(n, be.below(100))))),
    '100 was not below 100',
  ],
  'a dropped promise': [(n) => void (n >= 100 && futureValue(sleep(1))), '[whenready missing-await]'],
  'an unmet expectCall': [(n) => void setTimeout(expectCall({ times: n < 100 ? 1 : 2 })), 'Expected 2 calls'],
};

describe.for(['real', 'virtual'])('on a %s clock', (kind) => {
  test.for(Object.entries(faults))('%s shrinks, and replays', async ([, [body, text]]) => {
    const { message } = await errorOf(forAll(small, body, { seed, clock: kind }));
    expect(message).toMatch(/^forAll\(\) failed for \(100\), after \d+ runs? and [1-9]\d* shrinks?:/);
    expect(message).toContain(text);

    const seen = [];
    const path = /{ seed: 42, path: '([\d:]+)', endOnFailure: true }/.exec(message)[1];
    const replay = forAll(small, (n) => seen.push(n) && body(n), { seed, path, endOnFailure: true, clock: kind });
    expect((await errorOf(replay)).message).toContain(text);
    expect(seen).toEqual([100]);
  });
});

test('passes the values of each arbitrary, the examples first', async () => {
  const seen = [];
  const result = await forAll(fc.constant(1), fc.constant('a'), (...values) => seen.push(values), {
    numRuns: 2,
    examples: [[0, '']],
  });
  expect(result).toBe(succeed);
  expect(seen).toEqual([
    [0, ''],
    [1, 'a'],
  ]);
});

test('the error keeps its line and its diff', async () => {
  function isMinusOne(n) {
    should({ n }, equal({ n: -1 }));
  }
  const error = await errorOf(forAll(small, isMinusOne, { seed }));
  expect(error).toMatchObject({ name: 'AssertionError', actual: { n: 0 }, expected: { n: -1 } });
  expect(error.stack).toMatch(/endOnFailure: true }\.\n\s+at isMinusOne /);
});

test.for(['virtual', 'manual'])('in a %s test, each run starts on a fresh clock of that kind', async (mode) => {
  const readings = new Set();
  const body = async () => {
    const start = [Date.now(), clock.pending().length];
    setInterval(() => {}, 1e9);
    await (mode === 'manual' ? clock.advance('1h') : sleep(3_600_000));
    readings.add(`${start},${Date.now()}`);
  };
  await withVirtualTime(() => forAll(small, body, { numRuns: 5 }), { mode, now: 0 });
  expect([...readings]).toEqual(['0,0,3600000']);
});

test('a manual clock stays manual', async () => {
  const failure = withVirtualTime(() => forAll(small, () => sleep(10), { endOnFailure: true }), { mode: 'manual' });
  expect((await errorOf(failure)).message).toMatch(/^forAll\(\) failed/);
});

test('a real clock can be asked for inside a virtual test', async () => {
  const body = async () => {
    await sleep(1);
    expect(() => clock.pending()).toThrow('runs on real time');
  };
  await withVirtualTime(() => forAll(small, body, { clock: 'real', numRuns: 3 }));
});

test('on a virtual clock, a failure an hour late and a run that hangs both shrink', async () => {
  const late = (n) => void setTimeout(() => should(n, be.below(100)), 3_600_000);
  for (const body of [late, (n) => n < 100 || never()]) {
    expect((await errorOf(forAll(small, body, { seed, clock: 'virtual' }))).message).toContain('failed for (100)');
  }
});

test("a run's probes stop listening when it ends", async () => {
  const bus = new EventEmitter();
  await forAll(small, () => probe(bus, 'tick') && bus.listenerCount('tick') === 1, { numRuns: 20 });
  expect(bus.listenerCount('tick')).toBe(0);
});

test('fc.pre skips a run and what it expected, and skipping all is a failure', async () => {
  const evenOnly = (n) => {
    const counted = expectCall();
    fc.pre(n % 2 === 0);
    counted();
  };
  await forAll(small, evenOnly, { seed, numRuns: 10 });
  const { message } = await errorOf(forAll(fc.constant(1), evenOnly, { numRuns: 1, maxSkipsPerRun: 3 }));
  expect(message).toContain('too many pre-condition failures');
});

test('a cancellation ends the property at once, untouched', async () => {
  const canceled = Object.assign(new Error('no database'), { name: 'TestCanceledError' });
  let runs = 0;
  expect(await errorOf(forAll(small, () => ++runs < 3 || Promise.reject(canceled)))).toBe(canceled);
  expect(runs).toBe(3);
});

test('a finding that the test allows fails no run', async () => {
  allow('missing-await');
  allow('late-failure');
  const careless = () => void [futureValue(sleep(1)), sleep(1).then(() => Promise.reject(new Error('late')))];
  expect(await forAll(small, careless, { numRuns: 3 })).toBe(succeed);
});

test('refuses bad arguments', () => {
  const body = () => true;
  expect(() => forAll()).toThrow('The first argument must be an arbitrary');
  expect(() => forAll(fc.nat, body)).toThrow('Call it, as in fc.integer().');
  expect(() => forAll(small, fc.nat, body)).toThrow('Argument 2 must be an arbitrary');
  expect(() => forAll(small)).toThrow('body must be a function');
  expect(() => forAll(small, body, { runs: 1 })).toThrow('options must be an object with any of');
  expect(() => forAll(small, body, { numRuns: 0 })).toThrow('options.numRuns must be at least 1');
  expect(() => forAll(small, body, { clock: 'fake' })).toThrow('options.clock must be one of');
  expect(() => forAll(small, body, { seed: '1' })).toThrow('options.seed must be a number');
  expect(() => forAll(small, body, { examples: [1] })).toThrow('an array of arrays of 1 value');
});

const CASES = `
  const fc = require('fast-check');
  const options = { seed: 42 };
  test('holds', () => forAll(fc.nat(), async (n) => should(n, be.atLeast(0)), { clock: 'virtual' }));
  test('late', () => forAll(fc.nat(1000), (n) => { setTimeout(() => should({ n }, equal({ n: Math.min(n, 99) })), 2); }, options));
  test('rejected', () => forAll(fc.nat(1000), (n) => { Promise.resolve().then(() => assert.ok(n < 100)); }, options));
  test('uncalled', () => forAll(fc.nat(1000), (n) => { const call = expectCall(); if (n < 100) call(); }, options));
  test('next', () => {});`;

test('stops when its test times out', async () => {
  const source = `const { forAll } = require('whenready/property');
    let runs = 0;
    test('endless', function () {
      this.timeout(100);
      return forAll(require('fast-check').nat(), () => void runs++, { numRuns: 1e9 });
    });
    test('quiet', async () => {
      const pause = () => new Promise((resolve) => setTimeout(resolve, 20)).then(() => runs);
      assert.equal(await pause(), await pause());
    });`;
  const run = await runSource('mocha', source);
  expect([run.failed, run.passed], run.output).toEqual([['endless'], ['quiet']]);
});

describe.for(runners)('on %s', (runner) => {
  test.for([
    ['with', true],
    ['without', false],
  ])('%s the guard, only the guilty tests fail', async ([, command]) => {
    const imports = [
      importing(runner, 'expectCall', 'whenready'),
      importing(runner, 'be, equal, should', 'whenready/matchers'),
      importing(runner, 'forAll', 'whenready/property'),
    ];
    const run = await runSource(runner, imports.join(' ') + CASES, { command });
    expect([run.passed, run.failed], run.output).toEqual([
      ['holds', 'next'],
      ['late', 'rejected', 'uncalled'],
    ]);
    for (const name of run.failed) expect(run.verdict(name).message).toContain('forAll() failed for (100)');
    expect(run.output).not.toMatch(/Unhandled Error|asynchronous activity|had already ended|Failure 2 of/);
  });
});

test('needs no runner, and only its own entry loads fast-check', async () => {
  const { output } = await runScript(`
    import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    const isLoaded = () => Object.keys(require.cache).some((file) => file.includes('fast-check'));
    require('whenready'); require('whenready/matchers');
    const before = isLoaded();
    const { forAll } = require('whenready/property');
    const late = (n) => void setTimeout(() => { if (n >= 100) throw new Error('late'); });
    const error = await forAll(require('fast-check').nat(), late, { clock: 'virtual' }).catch((error) => error);
    console.log(before, isLoaded(), error.message.split(',')[0]);`);
  expect(output).toBe('false true forAll() failed for (100)\n');
});
