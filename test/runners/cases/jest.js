// Jest's own features under the guard.
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

test.each([1])('late-failure: test.each', (row) => {
  sleep(5).then(() => expect(row).toBe(2)); // <- here
  // says: Expected: 2
});

test('fails: a generator runs', function* () {
  expect(yield sleep(5, 1)).toBe(2); // <- here
});
test('late-failure: a generator runs in its scope', function* () {
  yield sleep(5);
  sleep(5).then(() => expect(1).toBe(2)); // <- here
});

test.failing('passes: test.failing with a failing body', () => {
  expect(1).toBe(2);
});
test.failing('passes: test.failing with a late failure', () => {
  sleep(5).then(() => expect(1).toBe(2));
});
test.failing('fails: test.failing with a body that passes', () => {});

test('passes: expect.assertions counts a late assertion', () => {
  expect.assertions(1);
  sleep(5).then(() => expect(1).toBe(1));
});
test('fails: expect.assertions misses one', () => {
  expect.assertions(1); // says: Expected one assertion
});

test('passes: the hold is longer than the timeout', () => void sleep(600), 300);

test('passes: late work may load a module', () => {
  sleep(5).then(() => require('whenready'));
});

test('passes: a body may return an Assertion', () => require('whenready').succeed);

test('passes: a built-in error class matches across realms', () =>
  require('whenready').recoverToSucceededIf(Error, require('node:fs/promises').readFile('missing')));

describe('fake timers', () => {
  beforeEach(() => void jest.useFakeTimers());
  afterEach(() => void jest.useRealTimers());

  test('passes: are advanced as usual', () => {
    const tick = jest.fn();
    setInterval(tick, 1000);
    jest.advanceTimersByTime(3000);
    expect(tick).toHaveBeenCalledTimes(3);
  });
  test('fails: do not stop patience', async () => {
    await require('whenready').futureValue(sleep(5), { timeout: 20 }); // says: gave up after 20ms
  });
  test('late-failure: do not stop the guard', () => {
    require('node:fs').stat('.', () => expect(1).toBe(2)); // <- here
  });
});

describe('retries', () => {
  jest.retryTimes(2);
  let tries = 0;
  test('passes: a late failure is retried', () => {
    const attempt = ++tries;
    sleep(5).then(() => expect(attempt).toBe(3));
  });
  after(() => expect(tries).toBe(3));
});

// An older Jest retries each test by itself.
const canRetrySuites = Symbol.for('RETRY_TIMES_SETTER') in globalThis;

describe('a suite that is retried as a whole', () => {
  jest.retryTimes(2, { entireDescribe: true });
  let [runs, tries] = [0, 0];
  test('late-failure: a test that had passed is guarded again', () => {
    const run = ++runs;
    sleep(5).then(() => expect(canRetrySuites && run).toBe(1));
  });
  test('passes: on its second try', () => {
    expect(++tries).toBeGreaterThan(1);
  });
});

test('unreached-assertion: a dropped resolves whose timer is never advanced', () => {
  jest.useFakeTimers();
  expect(sleep(100, 5)).resolves.toBe(5); // <- here
  jest.useRealTimers();
});
test('passes: a dropped resolves whose timer is advanced', () => {
  jest.useFakeTimers();
  expect(sleep(100, 5)).resolves.toBe(5);
  jest.runAllTimers();
  jest.useRealTimers();
});

describe('test.concurrent', () => {
  test.concurrent('passes: beside tests that fail', async () => {
    expect(await sleep(40, 1)).toBe(1);
  });
  test.concurrent('late-failure: in a concurrent test', async () => {
    sleep(5).then(() => expect(1).toBe(2)); // <- here
  });
  test.concurrent('unreached-assertion: in a concurrent test', async () => {
    (await sleep(5, [])).forEach((row) => expect(row).toBe(1)); // <- here
  });
  test.concurrent.each([1])('swallowed-failure: in a concurrent table', async (row) => {
    try {
      expect(await sleep(5, row)).toBe(2); // <- here
    } catch {}
  });
  test.concurrent('fails: a concurrent test that times out', () => new Promise(() => {}), 30); // says: Exceeded timeout
  require('whenready/jest').test.concurrent('passes: a concurrent test on a clock', { clock: 'virtual' }, async () => {
    expect(await sleep(3_600_000, 1)).toBe(1);
  });
  test.concurrent('late-failure: a concurrent test that is retried', async () => {
    sleep(5).then(() => expect(1).toBe(3)); // <- here
  });
});
