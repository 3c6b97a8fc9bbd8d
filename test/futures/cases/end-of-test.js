const { EventEmitter } = require('node:events');
const { expectCall, probe } = require('whenready');

const bus = new EventEmitter();
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

test('passes: calls in the number expected', () => {
  [1, 2].forEach(expectCall({ times: 2 }));
  expectCall(undefined, { times: 0 });
  expectCall()();
});

test('passes: a call from a timer that the test left', () => {
  setTimeout(expectCall(), 10);
});

test('fails: a call that never comes', () => {
  bus.on('late', expectCall()); // <- here
  // says: Expected 1 call by the end of the test, but got 0.
});

test('passes: a later test, though it calls the function of the one before', () => {
  bus.emit('late');
  bus.emit('late');
});

test('fails: one call too many', () => {
  const counted = expectCall(() => {}, { times: 1 }); // <- here
  counted();
  counted(); // <- here
  // says: Call 2 came from
});

describe('with hooks', () => {
  let onClose;
  beforeEach(() => void (onClose = expectCall()));
  afterEach(() => onClose());

  test('passes: expected in beforeEach and called in afterEach', () => {});
});

test('missing-await: a wait of a probe that is dropped', () => {
  const inbox = probe();
  inbox.send(1);
  inbox.expectMsg(1); // <- here
});

test('fails: the source of a probe fails, and no wait hears of it', async () => {
  probe({ [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new Error('the feed broke')) }) });
  await sleep(1);
  // says: the feed broke
});

test('passes: a probe listens while its test runs', () => {
  probe(bus, 'tick');
  assert.equal(bus.listenerCount('tick'), 1);
});

test('fails: a test with a probe, for another reason', () => {
  probe(bus, 'tick');
  throw new Error('unrelated');
});

let isFeedClosed = false;

test('passes: a probe of an endless feed', async () => {
  async function* feed() {
    try {
      for (;;) yield await sleep(1);
    } finally {
      isFeedClosed = true;
    }
  }
  await probe(feed()).receiveN(2, { timeout: '1m' });
});

test('passes: the probes of earlier tests have let go', async () => {
  await sleep(20);
  assert.deepEqual([bus.listenerCount('tick'), isFeedClosed], [0, true]);
});
