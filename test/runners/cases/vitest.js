// Vitest's own features under the guard.
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

test.each([1])('late-failure: test.each', (row) => {
  sleep(5).then(() => expect(row).toBe(2)); // <- here
});

const events = [];
const withFixture = test.extend({
  user: async ({ task }, use) => {
    await use('Ada');
    events.push('torn down');
  },
});
withFixture('passes: a fixture is passed in', ({ user }) => {
  sleep(10).then(() => events.push(user));
});
test('passes: and torn down after the late work', () => {
  expect(events).toEqual(['Ada', 'torn down']);
});

const withBadTeardown = test.extend({
  seat: async ({ task }, use) => {
    await use(1);
    sleep(5).then(() => expect(task.name).toBe('torn down badly'));
  },
});
withBadTeardown('late-failure: work that a fixture starts as it ends', ({ seat }) => {}); // says: torn down badly

test.fails('passes: test.fails with a failing body', () => {
  expect(1).toBe(2);
});
test.fails('passes: test.fails with a late failure', () => {
  sleep(5).then(() => expect(1).toBe(2));
});
test.fails('fails: test.fails with a body that passes', () => {});

test('passes: expect.assertions counts a late assertion', () => {
  expect.assertions(1);
  sleep(5).then(() => expect(1).toBe(1));
});
test('fails: expect.assertions misses one', () => {
  expect.assertions(1); // says: expected number of assertions to be 1
});

test('passes: the hold is longer than the timeout', { timeout: 300 }, () => {
  sleep(600);
});

test('skipped: context.skip', (context) => {
  context.skip();
});

test('late-failure: outranks context.skip', (context) => {
  sleep(5).then(() => expect(1).toBe(2)); // <- here
  context.skip();
});

describe('after a test that has skipped itself', () => {
  const outsideAnyTest = require('node:async_hooks').AsyncLocalStorage.snapshot();
  test('skipped: with no last step on an older Vitest', (context) => context.skip());
  test('swallowed-failure: the next test is the only one that is open', () => {
    outsideAnyTest(() => {
      try {
        expect(1).toBe(2); // <- here
      } catch {}
    });
  });
});

describe('fake timers', () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  test('passes: are advanced as usual', () => {
    const tick = vi.fn();
    setInterval(tick, 1000);
    vi.advanceTimersByTime(3000);
    expect(tick).toHaveBeenCalledTimes(3);
  });
  test('fails: do not stop patience', async () => {
    await require('whenready').futureValue(sleep(5), { timeout: 20 }); // says: gave up after 20ms
  });
  test('late-failure: do not stop the guard', () => {
    require('node:fs').stat('.', () => expect(1).toBe(2)); // <- here
  });
});

let repeats = 0;
test('late-failure: in a repeat', { repeats: 2 }, () => {
  const repeat = ++repeats;
  sleep(5).then(() => expect(repeat).toBeLessThan(3)); // <- here
});

test('fails: a dropped resolves names its line', () => {
  expect(Promise.resolve(1)).resolves.toBe(2); // <- here
});

test('passes: a promise in a snapshot', () => {
  expect(sleep(1)).toMatchInlineSnapshot(`Promise {}`);
});
