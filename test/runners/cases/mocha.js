// Mocha's own features under the guard.
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

let tries = 0;
test('passes: a late failure is retried', function () {
  this.retries(2);
  const attempt = ++tries;
  sleep(5).then(() => assert.equal(attempt, 3));
});
test('passes: until it holds', () => {
  assert.equal(tries, 3);
});

test('passes: the hold is longer than the timeout', function () {
  this.timeout(300);
  sleep(600);
});

test('fails: a timeout', function (done) {
  this.timeout(10); // says: Timeout of 10ms
});

test('fails: a throw that keeps done from being called', (done) => {
  setTimeout(() => assert.equal(1, 2), 5); // <- here
});

test('fails: done twice gives one verdict', (done) => {
  setTimeout(done, 10); // says: multiple times
  done();
});

test('skipped: this.skip', function () {
  this.skip();
});

test('skipped: this.skip in an async body', async function () {
  await sleep(1);
  this.skip();
});
test('skipped: this.skip in a callback, in place of done', function (done) {
  setTimeout(() => this.skip(), 1);
});
test('late-failure: outranks this.skip', async function () {
  sleep(5).then(() => assert.equal(tries, 0)); // <- here
  this.skip();
});

describe('skipping in a hook', () => {
  beforeEach(function () {
    this.skip();
  });
  test('skipped: by beforeEach', () => {});
});

describe('afterEach', () => {
  const seen = [];
  describe('runs once per test', () => {
    afterEach(function () {
      seen.push(`${this.currentTest.state} ${this.currentTest.err?.actual}`);
    });
    test('passes: first', () => {});
    test('late-failure: second', () => {
      sleep(5).then(() => assert.equal(7, 8));
    });
  });
  describe('afterwards', () => {
    test('passes: and sees each verdict', () => {
      assert.deepEqual(seen, ['passed undefined', 'failed 7']);
    });
  });
});

describe('a hook that fails its test', () => {
  afterEach(function () {
    this.test.error(new Error('not verified'));
  });
  test('fails: by this.test.error', () => {}); // says: not verified
});

describe('fake timers', () => {
  let clock;
  beforeEach(() => {
    clock = require('@sinonjs/fake-timers').install({
      toFake: ['setTimeout', 'clearTimeout', 'setImmediate', 'Date', 'nextTick'],
    });
  });
  afterEach(() => clock.uninstall());

  test('passes: are advanced as usual', () => {
    let fired = false;
    setTimeout(() => (fired = true), 1000);
    clock.tick(1000);
    assert.ok(fired);
  });
  test('fails: do not stop patience', async () => {
    await require('whenready').futureValue(sleep(5), { timeout: 20 }); // says: gave up after 20ms
  });
});
