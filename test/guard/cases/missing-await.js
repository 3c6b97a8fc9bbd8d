// Our own promises, dropped and not.
const { eventually, failed, futureValue, recoverToSucceededIf, Waiter, whenReady } = require('whenready');
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

test('missing-await: futureValue', () => {
  futureValue(sleep(5)); // <- here
  // says: futureValue()
});

test('missing-await: whenReady, whose check would pass', () => {
  whenReady(sleep(5, 1), (value) => assert.equal(value, 1)); // <- here
});

test('missing-await: whenReady, whose check fails, with that failure', () => {
  whenReady(sleep(5, 1), (value) => assert.equal(value, 2)); // <- here
  // says: 1 !== 2
});

test('missing-await: eventually, in an async body', async () => {
  eventually(() => true); // <- here
  await sleep(20);
});

test('missing-await: a recover call', () => {
  recoverToSucceededIf(RangeError, Promise.reject(new RangeError('expected'))); // <- here
});

test('missing-await: a chain on one of ours', () => {
  futureValue(sleep(20)).finally(() => {}); // <- here
});

test('missing-await: a Waiter that nobody waits on', () => {
  const waiter = new Waiter(); // <- here
  waiter.dismiss();
});

test('missing-await: a wait that is dropped', () => {
  const waiter = new Waiter();
  waiter.dismiss();
  waiter.wait(); // <- here
});

test('fails: a Waiter that catches an error after its wait', async () => {
  const waiter = new Waiter();
  setTimeout(() => waiter.run(() => assert.fail('too late')), 20); // says: too late
  waiter.dismiss();
  await waiter.wait();
});

test('passes: returned', () => futureValue(sleep(5)));

test('passes: awaited later', async () => {
  const value = futureValue(sleep(5, 1));
  await sleep(20);
  assert.equal(await value, 1);
});

test('passes: through Promise.all', async () => {
  assert.deepEqual(await Promise.all([futureValue(sleep(5, 1)), eventually(() => 2)]), [1, 2]);
});

test('passes: the loser of a race', async () => {
  assert.equal(await Promise.race([sleep(1, 'quick'), futureValue(sleep(40)).then(() => 'slow')]), 'quick');
});

test('passes: a chain that the body outlasts', async () => {
  await new Promise((resolve) => void futureValue(sleep(5)).then(() => resolve()));
});

test('passes: given to another of ours', async () => {
  assert.equal((await failed(futureValue(new Promise(() => {}), { timeout: 5 }))).name, 'TimeoutError');
});

describe('awaited by a hook', () => {
  let pending;
  afterEach(async () => {
    await pending;
  });
  test('passes: in afterEach', () => {
    pending = futureValue(sleep(5));
  });
});

test('skipped: cancelAfter at its deadline', async () => {
  await require('whenready').cancelAfter(5, new Promise(() => {}));
});
