import { expect, test } from 'vitest';
import { succeed, Waiter } from 'whenready';
import { awkwardReasons, errorOf, rejectAfter, rejectionOf, sleep } from '../support/promises.ts';

test('waits for its dismissals, remembering early ones', async () => {
  const waiter = new Waiter();
  waiter.dismiss();
  setTimeout(waiter.dismiss, 5);
  expect(await waiter.wait({ dismissals: 2, timeout: '1m' })).toBe(succeed);
});

test('a timeout counts the dismissals, and keeps them', async () => {
  const waiter = new Waiter();
  waiter.dismiss();
  waiter.dismiss();
  expect((await errorOf(waiter.wait({ dismissals: 3, timeout: 5 }))).message).toContain(
    'gave up after 5ms: 2 of 3 dismissals.',
  );
  await waiter.wait({ dismissals: 2, timeout: 0 });
});

test('a success starts the count afresh', async () => {
  const waiter = new Waiter();
  waiter.dismiss();
  waiter.dismiss();
  await waiter.wait();
  expect((await errorOf(waiter.wait({ timeout: 5 }))).message).toContain('0 of 1 dismissal.');
});

test.for(awkwardReasons)('a block that throws %s ends the wait at once', async ([, reason]) => {
  const waiter = new Waiter();
  setTimeout(
    waiter.wrap(() => {
      throw reason;
    }),
  );
  expect((await rejectionOf(waiter.wait({ timeout: Infinity }))).reason === reason).toBe(true);
});

test('the first error wins over later ones and over enough dismissals, for good', async () => {
  const waiter = new Waiter();
  waiter.run(() => JSON.parse('{'));
  waiter.run(() => null.x);
  waiter.dismiss();
  expect(await errorOf(waiter.wait())).toBeInstanceOf(SyntaxError);
  expect(await errorOf(waiter.wait())).toBeInstanceOf(SyntaxError);
});

test('an async block that fails after it has dismissed still fails the wait', async () => {
  const waiter = new Waiter();
  waiter.run(async () => {
    waiter.dismiss();
    await rejectAfter(10, 'after dismissing');
  });
  expect(await errorOf(waiter.wait())).toBe('after dismissing');
});

test('wrap keeps this, arguments, result and length, and does not dismiss', async () => {
  const waiter = new Waiter();
  const wrapped = waiter.wrap(function (a, b) {
    return [this, a, b];
  });
  expect([wrapped.call('self', 1, 2), wrapped.length]).toEqual([['self', 1, 2], 2]);
  expect(await waiter.wrap(() => sleep(1, 3))()).toBe(3);
  expect((await errorOf(waiter.wait({ timeout: 1 }))).message).toContain('0 of 1');
});

test('refuses bad arguments, and two waits at once', async () => {
  const waiter = new Waiter();
  expect(() => waiter.wait({ dismissals: 1.5 })).toThrow(
    new RangeError('options.dismissals must be a whole number, 0 or more, but got 1.5.'),
  );
  expect(() => waiter.wait({ timeout: -1 })).toThrow('options.timeout must be');
  const first = waiter.wait();
  expect(() => waiter.wait()).toThrow('already being waited on');
  waiter.dismiss();
  await first;
});
