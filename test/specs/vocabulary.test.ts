import fc from 'fast-check';
import assert from 'node:assert/strict';
import { describe, expect, test } from 'vitest';
import { afterWord, assume, cancel, fail, fixture, intercept, pending, pendingUntilFixed, withClue } from 'whenready';

const thrownBy = (block) => intercept(Error, block);
const throwing = (error) => () => {
  throw error;
};

describe('intercept', () => {
  test('gives the error, of the class or a subclass', () => {
    const error = new RangeError('empty');
    expect(intercept(Error, throwing(error))).toBe(error);
  });

  test('names what came instead', () => {
    expect(() => intercept(RangeError, () => 7)).toThrow('Expected the block to throw RangeError, but it returned 7.');
    const cause = new TypeError('odd');
    const failure = thrownBy(() => intercept(RangeError, throwing(cause)));
    expect(failure).toMatchObject({ message: expect.stringContaining('but it threw TypeError: odd'), cause });
  });

  test('refuses async work and points to the recover helpers', () => {
    let hasRun = false;
    expect(() => intercept(Error, async () => (hasRun = true))).toThrow(/synchronous function.*recoverToExceptionIf/);
    expect(hasRun).toBe(false);
    expect(() => intercept(Error, () => Promise.reject(new Error()))).toThrow('recoverToSucceededIf');
    expect(() => intercept(Error, Promise.reject(new Error()))).toThrow('recoverToSucceededIf');
  });

  test('lets a cancellation through', () => {
    expect(() => intercept(Error, () => cancel('not here'))).toThrow('not here');
  });
});

describe('withClue', () => {
  test('gives the result of its block', async () => {
    expect(withClue('a', () => 1)).toBe(1);
    expect(await withClue('a', () => ({ then: (resolve) => resolve(2) }))).toBe(2);
  });

  test('keeps the class and the diff, after an await too', async () => {
    const failing = withClue({ id: 3 }, async () => assert.equal(await 1, 2));
    await expect(failing).rejects.toBeInstanceOf(assert.AssertionError);
    const message = expect.stringMatching(/^\{ id: 3 } Expected values/);
    await expect(failing).rejects.toMatchObject({ message, actual: 1, expected: 2 });
  });

  test('leaves an error of the code under test alone', () => {
    expect(thrownBy(() => withClue('a', throwing(new Error('own')))).message).toBe('own');
  });

  test('puts nested clues outermost first, in the message and the stack', () => {
    const words = fc.array(fc.stringMatching(/^[a-zA-Z$&]{1,8}$/), { minLength: 1, maxLength: 5 });
    const check = ([message, ...clues]) => {
      const nested = clues.reduceRight(
        (inner, clue) => () => withClue(clue, inner),
        () => fail(message),
      );
      const error = thrownBy(nested);
      expect(error.message).toBe([...clues, message].join(' '));
      expect(error.stack.split('\n')[0]).toBe(`TestFailedError: ${error.message}`);
    };
    fc.assert(fc.property(words, check), { seed: 4, examples: [[['Test', '$&']]] });
  });
});

test('fail keeps its cause', () => {
  expect(thrownBy(() => fail('no', { cause: 1 }))).toMatchObject({ name: 'TestFailedError', message: 'no', cause: 1 });
});

test('pending and pendingUntilFixed say why', () => {
  expect(() => pending('no parser yet')).toThrow('no parser yet');
  expect(() => pendingUntilFixed(throwing(new Error('off by one\nmore')))).toThrow(
    /^Pending until fixed: Error: off by one$/,
  );
});

test.for([
  [() => assume(Promise.resolve(false)), 'Await it first.'],
  [() => cancel(1), 'reason must be a string, but got 1.'],
  [() => fail(new Error('a')), 'message must be a string'],
  [() => pendingUntilFixed(Promise.resolve()), 'Put `() =>` before it.'],
  [() => withClue('a', 1), 'block must be a function'],
  [() => intercept('Error', () => {}), 'ErrorClass must be a class'],
  [() => fixture({}), 'setUp must be a function'],
  [() => afterWord(''), 'text must be a string with words in it'],
])('bad argument %#', ([call, message]) => {
  expect(intercept(TypeError, call).message).toContain(message);
});
