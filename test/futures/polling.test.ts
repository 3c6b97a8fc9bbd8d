import assert from 'node:assert/strict';
import { describe, expect, test } from 'vitest';
import { cancelAfter, consistently, eventually, withVirtualTime } from 'whenready';
import { awkwardReasons, errorOf, never, sleep } from '../support/promises.ts';

describe('eventually', () => {
  test('retries a throw, a rejection and false, and gives the first other result', async () => {
    const attempts = [() => assert.fail(), () => Promise.reject(), () => false, async () => false, () => 0];
    expect(await eventually(() => attempts.shift()(), { timeout: '1m' })).toBe(0);
    expect(attempts).toEqual([]);
  });

  test('reports its attempts and last error, with the diff', async () => {
    let attempts = 0;
    const error = await errorOf(eventually(() => assert.equal(++attempts, -1), { timeout: 30 }));
    expect(error.name).toBe('TimeoutError');
    expect(error.message).toMatch(
      new RegExp(`^eventually\\(\\) gave up after 30ms: ${attempts} attempts?\\.\nLast error: AssertionError`),
    );
    expect(error).toMatchObject({ actual: attempts, expected: -1, cause: { code: 'ERR_ASSERTION' } });
    expect(error.cause.stack).not.toMatch(/dist.esm/);
  });

  test.for(awkwardReasons)('takes %s for a miss, and shows it', async ([, reason, shown]) => {
    const error = await errorOf(eventually(() => Promise.reject(reason), { timeout: 0 }));
    expect(error.message.split('Last error: ')[1]).toContain(shown);
  });

  test('says so when the check returned false', async () => {
    expect((await errorOf(eventually(() => false, { timeout: 0 }))).message).toContain(
      '1 attempt.\nThe check returned false.',
    );
  });

  test('a stuck attempt times out, and attempts never overlap', async () => {
    let attempts = 0;
    const error = await errorOf(eventually(() => (attempts++, never()), { timeout: 30, interval: 1 }));
    expect(error.message).toContain('1 attempt, the last still pending');
    expect(attempts).toBe(1);
  });

  test('pauses a tenth of the interval at first, then a whole one, and tries again at the deadline', async () => {
    const attemptTimes = (patience) =>
      withVirtualTime(
        async () => {
          const times = [];
          await errorOf(eventually(() => times.push(Date.now()) < 0, patience));
          return times;
        },
        { now: 0 },
      );
    expect(await attemptTimes({ timeout: 350, interval: 100 })).toEqual([
      0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 200, 300, 350,
    ]);

    const times = await attemptTimes();
    const pauseAt = (time) => times.find((each) => each > time) - times.findLast((each) => each <= time);
    expect(pauseAt(50)).toBeLessThanOrEqual(3);
    expect(pauseAt(500)).toBe(15);
  });

  test('says when the time that ran out was virtual', async () => {
    const message = async () => (await errorOf(eventually(() => false, { timeout: 5 }))).message;
    expect(await withVirtualTime(message)).toContain('That is virtual time.');
    expect(await message()).not.toContain('virtual');
  });

  test('does not retry a cancellation', async () => {
    expect((await errorOf(eventually(() => cancelAfter(1, never())))).name).toBe('TestCanceledError');
  });

  test('refuses a promise, which cannot be tried again', () => {
    expect(() => eventually(never())).toThrow('check must be a function, but got a promise. Put `() =>` before it.');
  });
});

describe('consistently', () => {
  test('checks until the timeout has passed, and gives the last result', async () => {
    const start = performance.now();
    let attempts = 0;
    expect(await consistently(() => ++attempts, { timeout: 40, interval: 5 })).toBe(attempts);
    expect(attempts).toBeGreaterThan(1);
    expect(performance.now() - start).toBeGreaterThanOrEqual(40);
  });

  test('the first miss ends it', async () => {
    const error = new Error('broke');
    const results = [1, 2, error];
    const check = () => (results[0] === error ? Promise.reject(error) : results.shift());
    expect(await errorOf(consistently(check, { timeout: '1m', interval: 1 }))).toBe(error);
    expect((await errorOf(consistently(() => false))).message).toMatch(/failed on attempt 1, .*returned false/);
  });

  test('an attempt may run past the end, but a stuck one times out', async () => {
    expect(await consistently(() => sleep(120, 'held'), { timeout: 200, interval: 1 })).toBe('held');
    expect((await errorOf(consistently(never, { timeout: 10 }))).name).toBe('TimeoutError');
  });
});
