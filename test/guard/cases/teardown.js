// Teardown is put off only for a check of the test that has yet to run.
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

describe('order', () => {
  const events = [];
  const note = (event) => () => events.push(event);
  afterEach(() => void events.push('afterEach'));

  test('passes: leaves work that ends well', () => {
    setTimeout(note('work'), 200);
  });
  test('passes: that work ended after afterEach, and before the next test', () => {
    assert.deepEqual(events, ['afterEach', 'work']);
  });
  test('passes: leaves a check, and later work', () => {
    events.length = 0;
    sleep(20).then(() => assert.ok(events.push('check')));
    setTimeout(note('work'), 400);
  });
  test('passes: afterEach waited for the check alone', () => {
    assert.deepEqual(events, ['check', 'afterEach', 'work']);
  });
});

describe('a store that teardown closes', () => {
  let isOpen;
  beforeEach(() => void (isOpen = true));
  afterEach(() => void (isOpen = false));
  async function save() {
    await sleep(200);
    if (!isOpen) throw new Error('the store is closed');
  }

  test('late-failure: forgotten work crashes as it would without the guard', () => {
    save(); // says: the store is closed
  });

  test('passes: a tripwire is disarmed in time', () => {
    setTimeout(() => {
      if (isOpen) assert.fail('hung up during the test');
    }, 200);
  });
});

describe('the time limit of a race', () => {
  const fired = [];
  const never = new Promise(() => {});
  const limit = (ms) => new Promise((_, reject) => setTimeout(reject, ms, new Error('too slow')));
  const within = (ms, work) => Promise.race([work, limit(ms)]);

  test('passes: is left behind by a helper, and inline', async () => {
    setTimeout(() => fired.push('as late as the limits'), 900).unref();
    await within(950, sleep(1));
    await Promise.race([sleep(1), new Promise((resolve) => setTimeout(() => resolve('late'), 950))]);
  });
  test('passes: and was not waited for', () => {
    assert.deepEqual(fired, []);
  });
  test('late-failure: is waited for if nothing waits for the race', () => {
    within(50, never); // says: too slow
  });
  test('late-failure: and so is an entry that does more than settle', async () => {
    await Promise.race([sleep(1), new Promise(() => setTimeout(() => JSON.parse('{'), 50))]); // <- here
  });
});
