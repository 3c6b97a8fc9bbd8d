import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { configure, futureValue, integrationPatience, isReadyWithin, withPatience } from 'whenready';
import { errorOf, never, sleep } from '../support/promises.ts';

const timeoutOf = async (patience?) =>
  /gave up after (.+?):/.exec((await errorOf(futureValue(never(), patience))).message)[1];

afterEach(() => {
  configure({ patience: { timeout: '1s' } });
  vi.unstubAllEnvs();
});

test('the defaults', async () => {
  expect(await timeoutOf()).toBe('1s');
  expect(integrationPatience).toEqual({ timeout: 15_000, interval: 150 });
});

test('the nearest setting wins, field by field, and follows the work that it starts', async () => {
  configure({ patience: { timeout: 4 } });
  expect(await timeoutOf()).toBe('4ms');
  await withPatience({ timeout: 3 }, async () => {
    await sleep(1);
    expect(await timeoutOf()).toBe('3ms');
    expect(await withPatience({ interval: 1 }, () => timeoutOf({ timeout: undefined }))).toBe('3ms');
    expect(await withPatience({ timeout: 2 }, () => timeoutOf())).toBe('2ms');
    expect(await timeoutOf({ timeout: 1 })).toBe('1ms');
  });
  expect(await timeoutOf()).toBe('4ms');
});

test('WHENREADY_TIME_SCALE stretches patience, but no explicit duration', async () => {
  vi.stubEnv('WHENREADY_TIME_SCALE', '2.5');
  expect(await timeoutOf({ timeout: 4 })).toBe('10ms (at WHENREADY_TIME_SCALE=2.5)');
  vi.stubEnv('WHENREADY_TIME_SCALE', '1000');
  expect(await futureValue(sleep(30, 'slow'), { timeout: 5 })).toBe('slow');
  expect(await isReadyWithin(sleep(200), 5)).toBe(false);
});

test.for(['fast', '0', '-1', 'Infinity'])('a time scale of %s is refused', (scale) => {
  vi.stubEnv('WHENREADY_TIME_SCALE', scale);
  expect(() => futureValue(never())).toThrow(
    new RangeError(`WHENREADY_TIME_SCALE must be a number above 0, but got '${scale}'.`),
  );
});

describe('durations', () => {
  test('every unit is its number of milliseconds', async () => {
    const units = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 9 }), fc.constantFrom(...Object.keys(units)), async (ms, unit) => {
        expect(await timeoutOf({ timeout: `${ms / units[unit]}${unit}` })).toBe(`${ms}ms`);
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  test.for([
    [-1, RangeError, '-1'],
    [NaN, RangeError, 'NaN'],
    ['5 weeks', RangeError, "'5 weeks'"],
    ['-2s', RangeError, "'-2s'"],
    ['100', RangeError, "'100'"],
    [null, TypeError, 'null'],
    [5n, TypeError, '5n'],
  ])('%s is refused, naming the argument and the value', ([value, ErrorClass, shown]) => {
    expect(() => isReadyWithin(never(), value)).toThrow(ErrorClass);
    expect(() => futureValue(never(), { timeout: value })).toThrow(
      new RegExp(`^patience\\.timeout must be .* but got ${shown}\\.$`),
    );
  });
});

test('a bare duration is the timeout', async () => {
  await expect(futureValue(never(), '3ms')).rejects.toThrow('gave up after 3ms');
  expect(await withPatience(4, timeoutOf)).toBe('4ms');
  configure({ patience: '5ms' });
  expect(await timeoutOf()).toBe('5ms');
  expect(() => futureValue(never(), 50)).toThrow("give its unit: '50ms'");
  expect(() => configure({ patience: 'soon' })).toThrow(RangeError);
  expect(() => configure({ clock: 'manual' })).toThrow("clock must be one of 'real', 'virtual'");
});

test('a misspelt or misplaced option is refused, and changes nothing', async () => {
  expect(() => futureValue(never(), 50)).toThrow(
    'patience must be an object with any of { timeout, interval }, but got 50.',
  );
  expect(() => configure({ timeout: 5 })).toThrow(TypeError);
  expect(() => configure({ findings: { late: 'off' } })).toThrow("but got { late: 'off' }");
  expect(() => configure({ findings: { leak: 'loud' } })).toThrow("findings['leak'] must be one of");
  configure({ patience: { timeout: 2 } });
  expect(() => configure({ patience: { timeout: 3 }, settleLimit: -1 })).toThrow('settleLimit must be');
  expect(await timeoutOf()).toBe('2ms');
});
