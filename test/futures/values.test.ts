import { describe, expect, test, vi } from 'vitest';
import { failed, futureValue, isReadyWithin, whenReady } from 'whenready';
import { awkwardReasons, errorOf, never, rejectAfter, rejectionOf, sleep } from '../support/promises.ts';

describe('futureValue', () => {
  test('gives the value of a promise or any thenable', async () => {
    expect(await futureValue(sleep(5, 'Ada'))).toBe('Ada');
    expect(await futureValue({ then: (resolve) => resolve(7) })).toBe(7);
  });

  test.for(awkwardReasons)('rethrows a rejection with %s untouched', async ([, reason]) => {
    expect((await rejectionOf(futureValue(rejectAfter(1, reason)))).reason === reason).toBe(true);
  });

  test("a timeout names the patience, the caller's line and what was awaited", async () => {
    const error = await errorOf(futureValue(never(), { timeout: '20ms' }));
    expect(error.name).toBe('TimeoutError');
    expect(error.message).toContain('futureValue() gave up after 20ms');
    expect(error.message).toMatch(/Waiting at test.futures.values\.test\.ts:\d+:\d+: .*futureValue\(never\(\)/);
    expect(error.stack.split('\n').find((line) => line.startsWith('    at '))).toContain('values.test.ts');
  });

  test('zero admits only what is ready, and Infinity or a month waits', async () => {
    expect(await futureValue(Promise.resolve(1), { timeout: 0 })).toBe(1);
    expect((await errorOf(futureValue(never(), { timeout: 0 }))).name).toBe('TimeoutError');
    expect(await futureValue(sleep(20, 2), { timeout: Infinity })).toBe(2);
    expect(await futureValue(sleep(20, 3), { timeout: '30d' })).toBe(3);
  });

  test('never cancels the promise', async () => {
    const cancel = vi.fn();
    await errorOf(futureValue(Object.assign(never(), { cancel }), { timeout: 1 }));
    expect(cancel).not.toHaveBeenCalled();
  });

  test('refuses what is not a promise, with advice', () => {
    expect(() => futureValue(42)).toThrow(
      new TypeError('promise must be a promise, but got 42. Is it already awaited?'),
    );
    expect(() => futureValue(async () => {})).toThrow('Call the function and pass its result');
  });
});

describe('whenReady', () => {
  test('gives what the check returns, awaited', async () => {
    expect(await whenReady(sleep(1, 2), async (value) => value * 2)).toBe(4);
  });

  test("passes on the check's error, and does not run it after a rejection", async () => {
    const error = new Error('no');
    expect(await errorOf(whenReady(sleep(1), () => Promise.reject(error)))).toBe(error);
    const check = vi.fn();
    expect(await errorOf(whenReady(rejectAfter(1, error), check))).toBe(error);
    expect(check).not.toHaveBeenCalled();
  });

  test('patience limits the promise, not the check', async () => {
    expect(await whenReady(Promise.resolve(), () => sleep(30, 'slow'), { timeout: 5 })).toBe('slow');
    expect((await errorOf(whenReady(never(), () => {}, { timeout: 5 }))).message).toContain('whenReady() gave up');
  });

  test('refuses a check that is not a function', () => {
    expect(() => whenReady(never(), 'x')).toThrow(new TypeError("check must be a function, but got 'x'."));
  });
});

describe('failed', () => {
  test.for(awkwardReasons)('gives a rejection with %s', async ([, reason]) => {
    expect((await failed(rejectAfter(1, reason))) === reason).toBe(true);
  });

  test('fails, showing the value, on a fulfilment', async () => {
    expect((await errorOf(failed(sleep(1, { id: 1 })))).message).toBe(
      'Expected a rejection, but the promise gave { id: 1 }.',
    );
  });
});

describe('isReadyWithin', () => {
  test('tells whether the promise fulfilled in time', async () => {
    expect(await isReadyWithin(sleep(1), '5s')).toBe(true);
    expect(await isReadyWithin(never(), 5)).toBe(false);
  });

  test('rethrows a rejection in time, and absorbs a later one', async () => {
    expect(await errorOf(isReadyWithin(rejectAfter(1, 0), '5s'))).toBe(0);
    expect(await isReadyWithin(rejectAfter(30, new Error('late')), 1)).toBe(false);
  });
});
