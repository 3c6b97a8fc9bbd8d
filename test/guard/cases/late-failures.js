// Work that fails after the body has returned.
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

test('late-failure: a chain that is not returned', () => {
  sleep(10, 42).then((answer) => assert.equal(answer, -1)); // <- here
  // says: 42 !== -1
  // says: Fix: await that work
});

test('late-failure: a helper that is not awaited, naming both its line and the call', async () => {
  const verify = async (value) => {
    assert.equal(await value, 1); // <- here
  };
  await verify(1);
  verify(2); // <- here
});

test('late-failure: a timer', () => {
  setTimeout(() => assert.equal(1, 2), 30); // <- here
});

test('late-failure: a chain of timers', () => {
  (async () => {
    for (let step = 0; step < 5; step++) await sleep(10);
    throw new Error('step five'); // <- here
  })();
});

test('late-failure: an immediate', () => {
  setImmediate(() => assert.equal(1, 2)); // <- here
});

test('late-failure: a queued microtask', () => {
  setTimeout(() => queueMicrotask(() => assert.equal(1, 2))); // <- here
});

test('fails: a microtask that the body queues', () => {
  queueMicrotask(() => assert.equal(1, 2)); // <- here
});

test('late-failure: a file read', () => {
  require('node:fs').readFile('package.json', (error, data) => assert.equal(data.length, 0)); // <- here
});

test('late-failure: a key derivation', () => {
  require('node:crypto').pbkdf2('a', 'b', 50_000, 8, 'sha256', (error, key) => assert.equal(key.length, 0)); // <- here
});

test('late-failure: a compression stream', () => {
  const gzip = require('node:zlib').createGzip();
  gzip.on('end', () => assert.equal(1, 2)).resume(); // <- here
  gzip.end(require('node:crypto').randomBytes(1 << 20));
});

test('late-failure: a child process', () => {
  require('node:child_process').execFile('echo', ['a'], (error, output) => assert.equal(output, 'b')); // <- here
});

test('late-failure: a reply on a socket', async () => {
  const net = require('node:net');
  const server = net.createServer((socket) => socket.on('data', (data) => socket.end(data)));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const client = net.connect(server.address().port, '127.0.0.1', () => client.write('ping'));
  client.on('data', (data) => {
    server.close();
    assert.equal(String(data), 'pong'); // <- here
  });
});

describe('with a slow server that belongs to no test', () => {
  let server;
  before(async () => {
    server = require('node:http').createServer((request, response) => setTimeout(() => response.end(), 200));
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  });
  after(() => {
    server.closeAllConnections();
    server.close();
  });
  const get = (callback) => require('node:http').get({ host: '127.0.0.1', port: server.address().port }, callback);

  test('late-failure: a response', () => {
    get((response) => {
      throw new Error(`status ${response.resume().statusCode}`); // <- here
    });
  });

  const getStatus = () => new Promise((resolve) => get((response) => resolve(response.resume().statusCode)));
  const fetchStatus = async () => (await fetch(`http://127.0.0.1:${server.address().port}`)).status;
  const expectMissing = async (status) => assert.equal(await status, 404);

  test('passes: a request that leaves its connection open', () => getStatus().then(() => sleep(10)));
  test('late-failure: a request on the connection of an earlier test', () => {
    expectMissing(getStatus()); // says: did not wait
  });
  test('late-failure: the first fetch', () => {
    expectMissing(fetchStatus()); // says: did not wait
  });
  test('late-failure: a fetch on the connection of an earlier test', async () => {
    await sleep(10);
    expectMissing(fetchStatus()); // says: did not wait
  });
  test('passes: a fetch that is not awaited, and ends well', () => {
    fetchStatus().then((status) => assert.equal(status, 200));
  });
});

test('late-failure: a rejection while the body still runs is the failure of this test', async () => {
  sleep(5)
    .then(() => sleep(20))
    .then(() => assert.equal(1, 2)); // <- here
  await sleep(1);
});

test('late-failure: several failures, all reported', () => {
  setTimeout(() => assert.fail('the first'), 5); // says: the first
  setTimeout(() => assert.fail('the second'), 15); // says: the second
});

test('fails: the body, and then its work', () => {
  setTimeout(() => assert.fail('the late one'), 5); // says: the late one
  assert.fail('the early one'); // says: the early one
});

describe('what is thrown is reported whole', () => {
  const circular = { name: 'loop' };
  circular.self = circular;

  test('late-failure: undefined', () => {
    sleep(1).then(() => Promise.reject(undefined)); // says: Thrown: undefined
  });
  test('late-failure: zero', () => {
    sleep(1).then(() => Promise.reject(0)); // <- here
    // says: Thrown: 0
  });
  test('late-failure: a string', () => {
    sleep(1).then(() => Promise.reject('refused')); // says: Thrown: 'refused'
  });
  test('late-failure: a circular object', () => {
    sleep(1).then(() => Promise.reject(circular)); // says: self: [Circular
  });
  test('late-failure: a frozen error', () => {
    sleep(1).then(() => Promise.reject(Object.freeze(new Error('cold')))); // says: cold
  });
  test('late-failure: an object whose getter throws', () => {
    const hostile = {
      id: 7, // says: id: 7
      get message() {
        throw new Error('no');
      },
    };
    sleep(1).then(() => Promise.reject(hostile));
  });
});

describe('hooks', () => {
  describe('before', () => {
    beforeEach(() => {
      sleep(20).then(() => assert.fail('seeding'));
    });
    test('late-failure: work that beforeEach started', () => {}); // says: seeding
  });

  describe('after', () => {
    afterEach(() => {
      sleep(20).then(() => assert.fail('sweeping'));
    });
    test('late-failure: work that afterEach started', () => {}); // says: sweeping
  });

  describe('order', () => {
    const events = [];
    afterEach(() => {
      events.push('afterEach');
    });
    test('passes: leaves work that ends well', () => {
      sleep(20).then(() => events.push('work'));
    });
    test('passes: that work ended before afterEach', () => {
      assert.deepEqual(events, ['work', 'afterEach']);
    });
  });
});

describe('what is not waited for', () => {
  const fired = [];
  let interval, timer;
  after(() => {
    clearInterval(interval);
    clearTimeout(timer);
  });
  test('passes: leaves a far timer, an interval and an unreferenced timer', () => {
    timer = setTimeout(() => fired.push('far'), 20_000);
    interval = setInterval(() => fired.push('interval'), 900);
    setTimeout(() => fired.push('unreferenced'), 900).unref();
    require('node:crypto').pbkdf2Sync('a', 'b', 1, 8, 'sha256');
    console.log('and prints a line');
  });
  test('passes: none of them has fired', () => {
    assert.deepEqual(fired, []);
  });
});

describe('a poller that only the end of its suite stops', () => {
  let timer;
  after(() => clearTimeout(timer));
  test('passes: is left after the limit', () => {
    const poll = () => (timer = setTimeout(poll, 40));
    poll();
  });
});

describe('a loop of immediates', () => {
  let rounds = 0;
  let isOver = false;
  test('passes: is started', () => {
    const spin = () => isOver || setImmediate(spin, rounds++);
    spin();
  });
  test('passes: and is soon given up on', () => {
    isOver = true;
    assert.ok(rounds < 500, `${rounds} rounds`);
  });
});

test('passes: allow excuses one test', () => {
  require('whenready').allow('late-failure');
  sleep(5).then(() => assert.equal(1, 2));
});

test('late-failure: and only that one', () => {
  sleep(5).then(() => assert.equal(1, 2)); // <- here
});

describe('with a clean-up that clears timers', () => {
  let lease, watchdog;
  beforeEach(() => void (lease = [setTimeout(() => assert.fail('expired'), 300)]));
  afterEach(() => {
    lease.forEach(clearTimeout);
    clearTimeout(watchdog);
  });

  test('passes: a timer of the set-up', () => {});
  test('passes: a watchdog of the body', () => {
    watchdog = setTimeout(() => assert.fail('hung'), 300);
  });
});

test('late-failure: a timer that the source clears only where it never gets', () => {
  const alarm = setTimeout(() => assert.fail('rang'), 5); // <- here
  new Promise(() => {}).then(() => clearTimeout(alarm));
});
