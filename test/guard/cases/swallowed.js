// Assertions that fail and are caught, by accident and on purpose.
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

async function quietly(handler) {
  try {
    await handler();
  } catch {}
}

test('swallowed-failure: an empty catch', async () => {
  try {
    assert.equal(await sleep(1, 1), 2); // <- here
  } catch {}
  // says: 1 !== 2
});

test('swallowed-failure: a catch that only logs', async () => {
  const log = [];
  try {
    assert.equal(1 + 1, 3); // <- here
  } catch (error) {
    log.push(error.message);
  }
});

test('swallowed-failure: a catch at the end of a chain', () =>
  sleep(1, 'a')
    .then((letter) => {
      assert.equal(letter, 'b'); // <- here
    })
    .catch(() => {}));

test('swallowed-failure: a return in finally', () => {
  const total = 3;
  try {
    assert.equal(total, 4); // <- here
  } finally {
    // eslint-disable-next-line no-unsafe-finally
    return;
  }
});

test('swallowed-failure: allSettled, although a later item passes', async () => {
  const results = await Promise.allSettled(
    [1, 2].map(async (item) => {
      assert.equal(await sleep(item, item), 2); // <- here
    }),
  );
  assert.equal(results.length, 2);
});

test('swallowed-failure: the loser of a race', async () => {
  const check = sleep(30, 'old').then((state) => assert.equal(state, 'new')); // <- here
  await Promise.race([check, sleep(1)]);
});

test('swallowed-failure: the code under test', async () => {
  const topic = 'a';
  await quietly(() => assert.equal(topic, 'b')); // <- here
});

test('swallowed-failure: code under test that hands the error to a logger', async () => {
  const run = async (job, logger) => {
    try {
      await job(1);
    } catch (error) {
      logger.warn(`job failed: ${error.message}`);
    }
    return 'done';
  };
  const job = (input) => assert.equal(input, 2); // <- here
  assert.equal(await run(job, { warn() {} }), 'done');
});

const checkQuietly = (number) => quietly(() => assert.equal(number, 2));

test('swallowed-failure: a helper of a body that only awaits', async () => {
  await checkQuietly(1); // says: 1 !== 2
});

test('swallowed-failure: a sentinel in a stub', async () => {
  await quietly(() => assert.fail('must not be called')); // <- here
});

test('swallowed-failure: a sentinel that lands in the catch for the expected error', async () => {
  try {
    await sleep(1);
    assert.fail('should be refused'); // <- here
  } catch (error) {
    assert.match(error.message, /refused/);
  }
});

test('swallowed-failure: the same in a chain', () =>
  sleep(1)
    .then(() => assert.fail('should be refused')) // <- here
    .catch((error) => assert.ok(error.message)));

test('swallowed-failure: a bare throws that accepts the assertion', () => {
  assert.throws(() => {
    const port = Number('80');
    assert.equal(port, 0); // <- here
  });
});

test('swallowed-failure: a retry loop that gives up in silence', async () => {
  const state = 'idle';
  for (let attempt = 0; attempt < 3; attempt++) {
    try {
      assert.equal(state, 'busy'); // <- here
      break;
    } catch {
      await sleep(1);
    }
  }
});

describe('a mock server that belongs to no test', () => {
  let server, handler;
  before(async () => {
    server = require('node:http').createServer((request, response) =>
      quietly(() => handler(request)).then(() => response.end()),
    );
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  });
  after(() => void server.close());
  const get = (path) =>
    new Promise((resolve) =>
      require('node:http').get({ host: '127.0.0.1', port: server.address().port, path, agent: false }, resolve),
    );

  test('swallowed-failure: its handler', async () => {
    handler = (request) => assert.equal(request.url, '/b'); // <- here
    (await get('/a')).resume();
  });
  test('passes: its handler, when it holds', async () => {
    handler = (request) => assert.equal(request.url, '/a');
    (await get('/a')).resume();
  });
});

const assertEven = (number) => assert.equal(number % 2, 0, `${number} is odd`);

test('passes: a retry that ends well', async () => {
  let version = 0;
  for (;;) {
    try {
      assert.equal(++version, 3);
      break;
    } catch {}
  }
});

test('passes: eventually, with a check that changes its mind', async () => {
  const queue = [1];
  await require('whenready').eventually(() => queue.splice(0).forEach(assertEven));
});

test('passes: throws around a helper, with or without an expectation', async () => {
  assert.throws(() => assertEven(1));
  assert.throws(() => assertEven(3), /odd/);
  await assert.rejects(async () => assertEven(await sleep(1, 5)));
});

const expectRefusal = (number) => assert.rejects(sleep(1, number).then(assertEven));

test('passes: a helper expects the failure, for a body that only awaits', async () => {
  await expectRefusal(1);
});

test('passes: throws around the assertion alone', () => {
  const number = 1;
  assert.throws(() => {
    assert.equal(number, 2);
  });
});

test('passes: the catch inspects the error', () => {
  try {
    assertEven(1);
  } catch (error) {
    assert.equal(error.actual, 1);
  }
});

test('passes: the catch sets a flag that is checked', () => {
  let threw = false;
  try {
    assertEven(1);
  } catch {
    threw = true;
  }
  assert.ok(threw);
});

test('passes: a helper returns the error', () => {
  const errorOf = (block) => {
    try {
      block();
    } catch (error) {
      return error;
    }
  };
  assert.equal(errorOf(() => assertEven(1)).actual, 1);
});

test('passes: the error comes back through the code under test', async () => {
  const { EventEmitter, once } = require('node:events');
  const worker = new EventEmitter({ captureRejections: true }).on('job', async (job) => assertEven(job));
  worker.emit('job', 1);
  const [{ message }] = await once(worker, 'error');
  assert.equal(message.split('\n')[0], '1 is odd');
});

test('passes: the code under test reports the failure in a result that is checked', () => {
  const tally = (steps) => {
    const outcomes = [];
    for (const step of steps) {
      try {
        step();
      } catch {
        outcomes.push('failed');
      }
    }
    return outcomes;
  };
  assert.deepEqual(tally([() => assertEven(1)]), ['failed']);
});

test('passes: the catch checks the error by hand', () => {
  try {
    assertEven(1);
  } catch (error) {
    if (error.actual !== 1) throw error;
  }
});

test('passes: either of two checks', () => {
  const size = 2;
  try {
    assert.equal(size, 1);
  } catch {
    assert.equal(size, 2);
  }
});

test('passes: an assertion as a predicate', () => {
  const isSame = (a, b) => {
    try {
      assert.deepEqual(a, b);
      return true;
    } catch {
      return false;
    }
  };
  assert.deepEqual(
    [[1], [2]].filter((item) => isSame(item, [1])),
    [[1]],
  );
});

test('passes: allSettled, with the results checked', async () => {
  const results = await Promise.allSettled([2, 1].map(async (number) => assertEven(number)));
  assert.deepEqual(
    results.map(({ status }) => status),
    ['fulfilled', 'rejected'],
  );
});

test('passes: a callback that held, and is called again after the body', async () => {
  const onLength = (length) => assert.equal(length, 5);
  await quietly(() => onLength(5));
  sleep(5).then(() => quietly(() => onLength(4)));
});

test('passes: Promise.any', async () => {
  await Promise.any([2, 1].map(async (number) => assert.equal(number, 2)));
});

test('passes: a sentinel that loses a race', async () => {
  await Promise.race([sleep(1), sleep(20).then(() => assert.fail('too slow'))]);
});

test('passes: an AssertionError made as a value', () => {
  const expected = new assert.AssertionError({ actual: 1, expected: 2, operator: 'strictEqual' });
  assert.equal(expected.actual, 1);
});

test('passes: the code under test uses node:assert', () => {
  assert.equal(require('./subject.cjs').parseOrDefault(''), 'default');
});

test('passes: allow', async () => {
  require('whenready').allow('swallowed-failure');
  await quietly(() => assertEven(1));
});

const checkIsOne = async (value) => assert.equal(await value, 1);
const eat = (promise) => promise.then(undefined, String);

test('swallowed-failure: in a helper under allSettled, in a body that only awaits', async () => {
  await Promise.allSettled([checkIsOne(2)]);
});
test('swallowed-failure: eaten out of sight, after an assertion that held', async () => {
  assert.equal(typeof eat, 'function');
  await eat(checkIsOne(2));
});

describe('a listener that stays', () => {
  const bus = new (require('node:events'))();

  test('passes: the test that leaves it', () => {
    let failure;
    bus.on('paid', (amount) => {
      try {
        assert.equal(amount, 1);
      } catch (error) {
        failure = error;
      }
    });
    bus.emit('paid', 1);
    assert.ifError(failure);
  });

  test('passes: a later test that sets it off', () => assert.equal(bus.emit('paid', 2), true));
});
