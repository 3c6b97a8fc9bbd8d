// node:test's own features under the guard.
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

test('fails: a parent, through its subtest alone', async (t) => {
  // says: 1 subtest failed
  await t.test('passes: one subtest', () => void sleep(5));
  await t.test('late-failure: the other subtest', () => {
    sleep(5).then(() => assert.equal(1, 2)); // <- here
  });
});

test('late-failure: a parent, by its own work', async (t) => {
  setTimeout(() => assert.equal(1, 2), 100); // <- here
  await t.test('passes: its subtest', () => {});
});

test('passes: done', (t, done) => {
  setTimeout(done, 5);
});
test('fails: a throw that keeps done from being called', (t, done) => {
  setTimeout(() => assert.equal(1, 2), 5); // <- here
});
test('fails: a rejection that keeps done from being called', (t, done) => {
  sleep(5).then(() => done(assert.equal(1, 2))); // <- here
});

test('passes: this is the context', function (t) {
  assert.equal(this, t);
});

test('passes: t.plan is met', (t) => {
  t.plan(1);
  t.assert.ok(true);
});
test('fails: t.plan is not met', (t) => {
  t.plan(1); // says: plan expected 1
});

test('passes: the hold is longer than the timeout', { timeout: 300 }, () => {
  sleep(600);
});

const events = [];
test('passes: has an after hook', (t) => {
  t.after(() => events.push('after'));
  sleep(10).then(() => events.push('work'));
});
test('passes: which ran after the late work', () => {
  assert.deepEqual(events, ['work', 'after']);
});

let hasTurned = false;
const queueImmediate = require('node:async_hooks').AsyncLocalStorage.bind(() => setImmediate(() => (hasTurned = true)));
test('passes: a synchronous test, before which an immediate is queued', () => {
  queueImmediate();
});
test('passes: gives the event loop no turn', () => {
  assert.equal(hasTurned, false);
});

test('skipped: t.skip', (t) => {
  t.skip();
});

test('passes: mock timers are advanced as usual', (t) => {
  t.mock.timers.enable();
  const tick = t.mock.fn();
  setTimeout(tick, 1000);
  t.mock.timers.tick(1000);
  assert.equal(tick.mock.callCount(), 1);
});
test('fails: mock timers do not stop patience', async (t) => {
  t.mock.timers.enable();
  await require('whenready').futureValue(sleep(5), { timeout: 20 }); // says: gave up after 20ms
});

test('late-failure: a microtask that the body queues', () => {
  queueMicrotask(() => assert.equal(typeof sleep, 'number')); // <- here
});

test('passes: an assertion that waits for the signal of the test', (t) => {
  const { setTimeout: nap } = require('node:timers/promises');
  nap(5000, 0, { signal: t.signal }).catch((error) => assert.equal(error.name, 'AbortError'));
  t.signal.addEventListener('abort', (event) => assert.equal(event.type, 'abort'));
});
