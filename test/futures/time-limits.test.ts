import { describe, expect, test } from 'vitest';
import { cancelAfter, failAfter, runWithTimeout } from 'whenready';
import { errorOf, never, rejectAfter, sleep } from '../support/promises.ts';

describe('runWithTimeout', () => {
  test('gives the value of a promise or a function', async () => {
    expect(await runWithTimeout('1m', sleep(1, 'a'))).toBe('a');
    expect(await runWithTimeout('1m', () => sleep(1, 'b'))).toBe('b');
    expect(await runWithTimeout(0, () => 'c')).toBe('c');
  });

  test('gives the fallback, even a function, or else undefined', async () => {
    expect(await runWithTimeout(1, never(), { fallback: never })).toBe(never);
    expect(await runWithTimeout(1, never)).toBeUndefined();
  });

  test('a rejection or throw in time passes through', async () => {
    expect(await errorOf(runWithTimeout('1m', rejectAfter(1, 0), { fallback: 1 }))).toBe(0);
    expect(await errorOf(runWithTimeout('1m', () => JSON.parse('{')))).toBeInstanceOf(SyntaxError);
  });

  test('aborts the signal at the deadline, and absorbs what the abandoned work then throws', async () => {
    let reason;
    const work = (signal) =>
      new Promise((_, reject) => signal.addEventListener('abort', () => reject((reason = signal.reason))));
    expect(await runWithTimeout(5, work, { fallback: 'default' })).toBe('default');
    expect(reason.name).toBe('TimeoutError');
  });

  test('leaves the signal alone when the work ends in time', async () => {
    const signal = await runWithTimeout(200, (given) => given);
    await sleep(220);
    expect(signal.aborted).toBe(false);
  });

  test('refuses bad arguments by name', () => {
    expect(() => runWithTimeout(1, 7)).toThrow('work must be a promise or a function, but got 7.');
    expect(() => runWithTimeout(1, never, { default: 1 })).toThrow(
      'options must be an object with any of { fallback }',
    );
  });
});

describe('failAfter and cancelAfter', () => {
  test('give the value in time', async () => {
    expect([await failAfter('1m', sleep(1, 1)), await cancelAfter(Infinity, () => 2)]).toEqual([1, 2]);
  });

  test('end at the deadline, naming the limit and the line', async () => {
    const [timeout, cancellation] = [await errorOf(failAfter(5, never)), await errorOf(cancelAfter(5, never()))];
    expect([timeout.name, cancellation.name]).toEqual(['TimeoutError', 'TestCanceledError']);
    expect(timeout.message).toMatch(
      /within the 5ms that failAfter\(\) allows\.\nWaiting at .*time-limits\.test\.ts:\d+/,
    );
  });

  test('synchronous work that blocks past the limit has overrun it', async () => {
    const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
    expect((await errorOf(failAfter(5, block))).name).toBe('TimeoutError');
  });
});
