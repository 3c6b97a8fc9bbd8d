// The parts of `--shake` that need no runner.
import { readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { FirstReports } from '../../src/cli/first-reports.ts';
import { ShakeCache } from '../../src/cli/shake-cache.ts';
import { occasionsAfter } from '../../src/shake/dates/calendar.ts';
import { chanceOfSplit } from '../../src/shake/evidence.ts';
import { formatToken, parseToken } from '../../src/shake/token.ts';
import { createProject } from '../support/project.ts';
import { DATES, simulate, spots } from './simulation.ts';

afterEach(() => vi.restoreAllMocks());

function enter(files) {
  const folder = createProject(files);
  vi.spyOn(process, 'cwd').mockReturnValue(folder);
  return folder;
}

test.for([
  [3, 0, 0, 3, 1 / 20],
  [3, 1, 1, 3, 17 / 70],
  [5, 0, 0, 5, 1 / 252],
  [3, 0, 0, 7, 1 / 120],
  [9, 1, 3, 11, 0.001379728],
  [0, 4, 2, 2, 1],
])("%d failures and %d passes against %d and %d have the chance of Fisher's test", ([a, b, c, d, chance]) => {
  expect(chanceOfSplit({ failed: a, passed: b }, { failed: c, passed: d })).toBeCloseTo(chance, 8);
});

test('the dates to try lie ahead, and have each month and each day of the week', () => {
  fc.assert(
    fc.property(fc.integer({ min: Date.UTC(2020, 0) / 1000, max: Date.UTC(2110, 0) / 1000 }), (seconds) => {
      const dates = occasionsAfter(seconds * 1000).map(({ moment }) => new Date(moment));
      expect(Math.min(...dates)).toBeGreaterThan(seconds * 1000);
      expect(new Set(dates.map((date) => date.getUTCMonth())).size).toBe(12);
      expect(new Set(dates.map((date) => date.getUTCDay())).size).toBe(7);
    }),
    { seed: 1, numRuns: 300 },
  );
});

describe('a token', () => {
  const parse = (text) => parseToken('--replay', text);

  // Users keep these, so none may be changed.
  test.for([
    [
      'v1.f1.t2.k3-0-500.k4-7-15',
      {
        delays: [
          { spot: 'k3', visit: 0, time: 500 },
          { spot: 'k4', visit: 7, time: 15 },
        ],
      },
    ],
    ['v2.f1.t2.eyJjbG9jayI6InN0aWxsIn0', { clock: 'still' }],
    ['v2.f1.t2.eyJlYXJseSI6Mn0', { early: 2 }],
    ['v2.f1.t2.eyJwaGFzZSI6OTkwfQ', { phase: 990 }],
    [
      'v2.f1.t2.eyJ6b25lIjoiQW1lcmljYS9Mb3NfQW5nZWxlcyIsIm1vbWVudCI6MTgwMTQzOTcwMDAwMH0',
      { zone: 'America/Los_Angeles', moment: 1801439700000 },
    ],
    ['v2.f1.t2.eyJzZWVkIjoxMjM0NTY3ODl9', { seed: 123456789 }],
    ['v2.f1.t2.eyJkcmF3Ijp7InNwb3QiOiJrMyIsInZhbHVlIjowLjV9fQ', { draw: { spot: 'k3', value: 0.5 } }],
    ['v2.f1.t2.eyJhZnRlciI6WyJjOSJdLCJpc1JldmVyc2VkIjp0cnVlfQ', { after: ['c9'], isReversed: true }],
    [
      'v2.f1.t2.eyJvdmVybGFwIjoxLCJsYW5kc0F0IjoyMCwibmVpZ2hib3VyIjp7InRlc3QiOiJjOSJ9fQ',
      { overlap: 1, landsAt: 20, neighbour: { test: 'c9' } },
    ],
    ['v2.f1.t2.eyJwb3J0IjozMDAwfQ', { port: 3000 }],
  ])('%s keeps its meaning', ([text, variation]) => {
    expect(parse(text)).toEqual({ file: 'f1', test: 't2', variation });
  });

  test('comes back as it was written, and needs no quotes in a shell', () => {
    const id = fc.nat().map((number) => number.toString(36));
    const delay = fc.record({ spot: id, visit: fc.nat(99_999), time: fc.integer({ min: 1, max: 1000 }) });
    const delays = fc.array(delay, { minLength: 1, maxLength: 3 });
    const members = {
      delays,
      clock: fc.constantFrom('still', 'ticking'),
      phase: fc.nat(999),
      zone: fc.constantFrom('Etc/GMT+1', 'Etc/GMT-1', 'Pacific/Pago_Pago'),
      moment: fc.integer({ min: 1e12, max: 5e12 }),
      seed: fc.maxSafeNat(),
      draw: fc.record({ spot: id, value: fc.double({ min: 0, max: 1, noNaN: true }) }),
      after: fc.array(id, { maxLength: 8 }),
      neighbour: fc.record({ test: id, delays }, { requiredKeys: ['test'] }),
    };
    const variation = fc.oneof(fc.record({ delays }), fc.constant({}), fc.record(members, { requiredKeys: [] }));
    fc.assert(
      fc.property(fc.record({ file: id, test: id, variation }), (token) => {
        expect(formatToken(token)).toMatch(/^[\w.-]+$/);
        expect(parse(formatToken(token))).toEqual(token);
      }),
      { seed: 1 },
    );
  });

  const holding = (json) => 'v2.a.b.' + Buffer.from(json).toString('base64url');

  test.for(['', 'v1.a.b', 'v1.a.b.c-0-0', 'v1.a.b.c-0-50000', 'v2.a.b', 'v3.a.b.e30'])('%j is refused', (text) => {
    expect(() => parse(text)).toThrow('--replay must be a token that --shake has printed');
  });

  test.for([
    '{"seed":1',
    'null',
    '7',
    '{"colour":1}',
    '{"toString":1}',
    '{"phase":1000}',
    '{"seed":"1"}',
    '{"clock":"fast"}',
    '{"zone":"a b"}',
    '{"draw":{"spot":"a","value":2}}',
    '{"after":"a"}',
    '{"delays":[{"spot":"a"}]}',
  ])('that holds %s is refused', (json) => {
    expect(() => parse(holding(json))).toThrow('--replay must be a token that --shake has printed');
  });
});

describe('the cache', () => {
  const FILES = { 'node_modules/.keep': '', a: 'first', b: 'first' };

  /** Gives the rounds of a search that is cut short, as "test spot". */
  function night(folder, rounds, { command = ['mocha'], names = ['a'], seen = spots('w', 'x', 'y', 'z') } = {}) {
    const cache = new ShakeCache(command);
    const tests = names.map((name) => ({ name, ...seen, names: { name, titles: [name], file: join(folder, name) } }));
    const run = simulate(tests, { rounds, rerank: (survey, trial) => cache.rankOf(survey, trial) });
    cache.save(run.search);
    return run.rounds.flatMap((orders) =>
      Object.entries(orders.tests).map(([name, { variation }]) => name + ' ' + (variation.delays?.[0].spot ?? 'cheap')),
    );
  }

  test('lets the next search go on from where the last has stopped', () => {
    const folder = enter(FILES);
    expect([night(folder, 2), night(folder, 1), night(folder, 1)]).toEqual([['a w', 'a x'], ['a y'], ['a z']]);
  });

  test('begins afresh after a search that has ended, and for another command', () => {
    const folder = enter(FILES);
    night(folder, 2);
    expect(night(folder, 1, { command: ['jest'] })).toEqual(['a w']);
    night(folder, Infinity);
    expect(night(folder, 1)).toEqual(['a w']);
  });

  test('puts a changed file first, from its beginning', () => {
    const folder = enter(FILES);
    night(folder, 2, { names: ['a', 'b'] });
    writeFileSync(join(folder, 'b'), 'second');
    const tried = night(folder, Infinity, { names: ['a', 'b'] });
    expect(tried.slice(0, 4).sort()).toEqual(['b w', 'b x', 'b y', 'b z']);
    expect(tried).toContain('a w');
  });

  test('spares no cheap round', () => {
    const folder = enter(FILES);
    const seen = { ...DATES, ...spots('w', 'x', 'y', 'z') };
    const cheapIn = (tried) => tried.findIndex((each) => each !== 'a cheap');
    const first = cheapIn(night(folder, 17, { seen }));
    expect(first).toBeGreaterThan(10);
    expect(cheapIn(night(folder, 17, { seen }))).toBe(first);
  });

  test.for(['{"a":', 'null', '{"a":7}'])('is done without if it holds %s', (text) => {
    const folder = enter(FILES);
    night(folder, 2);
    const store = join(folder, 'node_modules/.cache/whenready');
    writeFileSync(join(store, readdirSync(store)[0]), text);
    expect([night(folder, 1), night(folder, 1)]).toEqual([['a w'], ['a x']]);
  });
});

describe("the first run's reports", () => {
  /** Each of `rounds` maps a name to its new text, or to null if it is removed. */
  function after(files, rounds, old = []) {
    const folder = enter(files);
    for (const name of old) utimesSync(join(folder, name), 1, 1);
    const reports = new FirstReports(5000, createProject({}));
    rounds.forEach((changes, index) => {
      for (const [name, text] of Object.entries(changes)) {
        const file = join(folder, name);
        if (text === null) rmSync(file);
        else writeFileSync(file, text);
        if (text !== null) utimesSync(file, 10 + index, 10 + index);
      }
      reports.noteRound();
    });
    reports.putBack();
    return { folder, read: (name) => readFileSync(join(folder, name), 'utf8') };
  }

  test('are put back, though the rounds have overwritten or removed them', () => {
    const { read } = after({ 'junit.xml': 'first', 'out/a.tap': 'first' }, [
      { 'junit.xml': 'second', 'out/a.tap': null },
      { 'junit.xml': 'third' },
    ]);
    expect([read('junit.xml'), read('out/a.tap')]).toEqual(['first', 'first']);
  });

  test('are not joined by those that the rounds have put in their place', () => {
    const { folder } = after({ 'coverage/1.json': 'first' }, [
      { 'coverage/1.json': null, 'coverage/2.json': 'second' },
    ]);
    expect(readdirSync(join(folder, 'coverage'))).toEqual(['1.json']);
  });

  test('include no source, no older file, and nothing that was edited once', () => {
    const always = { 'a.js': 'edited', 'old.json': 'edited' };
    const files = { 'a.js': 'first', 'old.json': 'first', 'notes.txt': 'first' };
    const { read } = after(files, [always, { ...always, 'notes.txt': 'edited' }, always], ['old.json']);
    expect(Object.keys(files).map(read)).toEqual(['edited', 'edited', 'edited']);
  });
});
