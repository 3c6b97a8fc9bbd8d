// Checks outside a test's own text, and which line a late failure leads with.
const { EventEmitter } = require('node:events');
const { expectEvent, expectRefusal, makeClient } = require('./test-helpers.cjs');
const withdraw = async () => 'paid';

function expectTotal(till, total) {
  till.once('totalled', (actual) => assert.equal(actual, total));
}

test('swallowed-failure: a sentinel in its own catch, in a shared helper', async () => {
  await expectRefusal(withdraw()); // says: test-helpers.cjs:
});

test('swallowed-failure: a sentinel after an awaited variable', async () => {
  const attempt = withdraw();
  try {
    await attempt;
    assert.fail('should be refused'); // <- here
  } catch (error) {
    assert.match(error.message, /refused/);
  }
});

test('passes: that helper, when the call is refused', () => expectRefusal(Promise.reject(new Error('refused'))));

test('passes: the check of a shared helper runs', () => {
  const till = new EventEmitter();
  expectEvent(till, 'totalled', 12);
  till.emit('totalled', 12);
});

test('unreached-assertion: the only check is in a shared helper, which ran for another test', () => {
  expectEvent(new EventEmitter(), 'totalled', 12); // <- here
  // says: test-helpers.cjs:2:
});

test('unreached-assertion: it is in a helper of this file', () => {
  expectTotal(new EventEmitter(), 12); // <- here
});

test('passes: the test has checked something else', () => {
  const till = new EventEmitter();
  expectEvent(till, 'totalled', 12);
  assert.equal(till.listenerCount('totalled'), 1);
});

test('passes: a smoke test, with a factory whose stub checks what it is sent', () => {
  const client = makeClient();
  client.close();
});

test('passes: the helper is behind a condition', () => {
  if (process.env.NEVER_SET) expectEvent(new EventEmitter(), 'totalled', 12);
});
