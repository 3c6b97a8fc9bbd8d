import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { cancelAfter, failingWith, recoverToExceptionIf, recoverToSucceededIf, succeed } from 'whenready';
import { awkwardReasons, errorOf, never, rejectAfter, sleep } from '../support/promises.ts';

class NotFound extends Error {}
class UserNotFound extends NotFound {}

describe('the recover helpers', () => {
  test('accept the class and its subclasses', async () => {
    const error = new UserNotFound();
    expect(await recoverToSucceededIf(NotFound, rejectAfter(1, error))).toBe(succeed);
    expect(await recoverToExceptionIf(UserNotFound, rejectAfter(1, error))).toBe(error);
  });

  test('name both classes on a mismatch, with the rejection as the cause', async () => {
    const actual = new NotFound('no such row');
    const error = await errorOf(recoverToSucceededIf(UserNotFound, rejectAfter(1, actual)));
    expect(error.message).toBe(
      'Expected the promise to reject with UserNotFound, but it rejected with NotFound: no such row',
    );
    expect(error.cause).toBe(actual);
  });

  test('point out two classes with one name', async () => {
    const twin = new (class NotFound extends Error {})();
    expect((await errorOf(recoverToSucceededIf(NotFound, rejectAfter(1, twin)))).message).toContain('loaded twice');
  });

  test('show the value of a fulfilment', async () => {
    expect((await errorOf(recoverToExceptionIf(NotFound, sleep(1, [1])))).message).toContain('but it gave [ 1 ].');
  });

  test.for(awkwardReasons)('report a rejection with %s', async ([, reason, shown]) => {
    expect((await errorOf(recoverToSucceededIf(Error, rejectAfter(1, reason)))).message).toContain(shown);
  });

  test('match built-in classes of another realm, and only those', async () => {
    const foreign = runInNewContext('new RangeError()');
    await recoverToSucceededIf(RangeError, rejectAfter(1, foreign));
    await recoverToSucceededIf(Error, rejectAfter(1, foreign));
    expect((await errorOf(recoverToSucceededIf(TypeError, rejectAfter(1, foreign)))).name).toBe('TestFailedError');
    const impostor = new (class RangeError {})();
    expect((await errorOf(recoverToSucceededIf(RangeError, rejectAfter(1, impostor)))).name).toBe('TestFailedError');
  });

  test('take neither their own timeout nor a cancellation for the expected error', async () => {
    expect((await errorOf(recoverToSucceededIf(Error, never(), { timeout: 5 }))).name).toBe('TimeoutError');
    expect((await errorOf(recoverToSucceededIf(Error, cancelAfter(1, never())))).name).toBe('TestCanceledError');
  });

  test.for([['NotFound'], [new NotFound()], [() => {}], [undefined]])('refuse %o as the class', ([value]) => {
    expect(() => recoverToSucceededIf(value, never())).toThrow(/^ErrorClass must be a class, but got /);
  });
});

describe('failingWith', () => {
  test('passes when all reject so', async () => {
    expect(
      await failingWith(NotFound, new Set([rejectAfter(1, new NotFound()), rejectAfter(5, new UserNotFound())])),
    ).toBe(succeed);
  });

  test('fails at once, by index, on the first that does not', async () => {
    const promises = [never(), sleep(1, 'fine'), rejectAfter(20, new TypeError())];
    const error = await errorOf(failingWith(NotFound, promises, { timeout: Infinity }));
    expect(error.message).toBe("Expected the promise at index 1 to reject with NotFound, but it gave 'fine'.");
  });

  test('a timeout lists what is pending', async () => {
    const error = await errorOf(
      failingWith(NotFound, [never(), Promise.reject(new NotFound()), never()], { timeout: 5 }),
    );
    expect(error.message).toContain('2 of 3 promises still pending, at index 0, 2.');
  });

  test('refuses an empty list, a lone promise and a stray value', () => {
    expect(() => failingWith(Error, [])).toThrow(RangeError);
    expect(() => failingWith(Error, never())).toThrow('promises must be an array or other iterable');
    expect(() => failingWith(Error, [never(), 3])).toThrow('promises[1] must be a promise, but got 3');
  });
});
