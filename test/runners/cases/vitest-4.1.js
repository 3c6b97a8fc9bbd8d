// The features that older versions of Vitest lack.
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

const outsideAnyTest = require('node:async_hooks').AsyncLocalStorage.snapshot();

describe('aroundEach', () => {
  aroundEach(async (runTest, { task }) => {
    if (task.name.includes('starts')) sleep(5).then(() => expect(task.name).toBe('fine'));
    if (task.name.includes('never runs')) throw new Error('no database');
    await require('whenready').withPatience({ timeout: 25 }, runTest);
  });
  describe('nested', () => {
    aroundEach((runTest) => runTest());
    test('late-failure: work that the hook starts', () => {}); // says: fine
  });
  test('fails: keeps the patience that the hook sets', async () => {
    await require('whenready').futureValue(sleep(500)); // says: gave up after 25ms
  });
  test('fails: a hook that never runs its test', () => {}); // says: no database
  test('swallowed-failure: the next test is the only one that is open', () => {
    outsideAnyTest(() => {
      try {
        expect(1).toBe(2); // <- here
      } catch {}
    });
  });
});

test('passes: an assertion that waits for the signal of the test', ({ signal }) => {
  signal.addEventListener('abort', (event) => expect(event.type).toBe('abort'));
});
