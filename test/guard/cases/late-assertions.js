const { EventEmitter, once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

function checkSoon(promise) {
  promise.then((value) => assert.equal(value, 1));
}

test('late-assertion: in a timer', () => {
  setTimeout(() => assert.equal(1 + 1, 2), 10); // <- here
  // says: passed, but only after its test had returned
  // says: with a Waiter
});

test('late-assertion: in a dropped chain', async () => {
  await sleep(1);
  sleep(10, 1).then((value) => {
    assert.equal(value, 1); // <- here
    assert.notEqual(value, 2); // <- here
  }); // says: await the promise chain
});

test('late-assertion: in the callback of I/O', () => {
  fs.stat('.', (error, stats) => assert.ok(stats.isDirectory())); // <- here
});

test('late-assertion: in an async callback of forEach', () => {
  [1].forEach(async (item) => assert.equal(await sleep(10, item).then((value) => value), item)); // <- here
  // says: forEach does not wait
});

test('late-assertion: in a dropped rejects', () => {
  assert.rejects(sleep(10).then(() => Promise.reject(new Error('refused')))); // <- here
  // says: await it
});

test('late-assertion: in a helper', () => {
  checkSoon(sleep(10, 1)); // <- here
});

test('late-assertion: behind a condition, which the hold waits for only after teardown', () => {
  assert.ok(sleep);
  sleep(5)
    .then(() => sleep(5, 1))
    .then((value) => {
      if (process.pid) assert.equal(value, 1); // <- here
    });
});

test('late-failure: a late assertion that fails is not said to pass', () => {
  setTimeout(() => assert.equal(1 + 1, 3), 10); // never says: late-assertion
});

test('passes: an assertion that ran in time, and again later', async () => {
  const check = (value) => assert.equal(value, 1);
  check(await sleep(1, 1));
  setTimeout(check, 5, 1);
});

test('passes: late work that checks nothing', () => {
  setTimeout(() => fs.existsSync('.'), 5);
});

test('passes: the code under test asserts for itself', () => {
  setTimeout(require('./invariant.cjs'), 5, 1);
});

describe('with teardown', () => {
  const bus = new EventEmitter();
  const pending = [];
  const state = {};
  const track = (promise) => pending.push(promise);
  let server;
  afterEach(async () => {
    bus.emit('close', 0);
    setTimeout(() => bus.emit('closed', 0), 5);
    for (const socket of server?.sockets ?? []) socket.destroy();
    server?.close();
    await Promise.all([...pending, state.saving]);
    assert.ok(bus);
  });

  test('passes: a check that teardown sets off', () => {
    bus.once('close', (code) => assert.equal(code, 0));
  });

  test('passes: a check that a timer of teardown sets off', () => {
    bus.once('closed', (code) => assert.equal(code, 0));
  });

  test('passes: a check that teardown awaits', () => {
    pending.push(sleep(10, 1).then((value) => assert.equal(value, 1)));
  });

  test('passes: a check that is kept in an outer object', () => {
    state.saving = sleep(10, 1).then((value) => assert.equal(value, 1));
  });

  test('passes: a check that a helper keeps, by way of a variable', () => {
    const saving = sleep(10, 1).then((value) => assert.equal(value, 1));
    track(saving);
  });

  test('late-assertion: in a handler on an outer object', () => {
    state.onSaved = () => assert.ok(bus); // <- here
    setTimeout(() => state.onSaved(), 10);
  });

  test('late-assertion: before teardown', () => {
    setTimeout(() => assert.ok(bus), 10); // <- here
  });

  test('passes: a check that teardown sets off through a socket', async () => {
    server = Object.assign(
      net.createServer((socket) => server.sockets.push(socket)),
      { sockets: [] },
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const client = net.connect(server.address().port, '127.0.0.1').resume();
    client.on('close', (hadError) => {
      if (!hadError) assert.ok(client.destroyed);
    });
    await once(server, 'connection');
    assert.ok(server.listening);
  });
});
