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
