// Assertions that never run, by accident and on purpose.
const { EventEmitter } = require('node:events');
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));
const find = async () => [];

test('unreached-assertion: a listener', () => {
  const bus = new EventEmitter();
  bus.on('payed', (amount) => assert.equal(amount, 1)); // <- here
  bus.emit('paid', 1);
  // says: its function was never called
});

test('unreached-assertion: a stub, beside an assertion that ran', () => {
  const mailer = { send: (to) => assert.equal(to, 'ada') }; // <- here
  assert.equal(typeof mailer.send, 'function');
});

test('unreached-assertion: a callback on the line of an assertion that ran', () => {
  const ignore = () => 1;
  // prettier-ignore
  assert.equal(ignore((value) => assert.ok(value)), 1); // <- here
});

test('unreached-assertion: a catch', async () => {
  try {
    await find();
  } catch (error) {
    assert.match(error.message, /refused/); // <- here
  }
  // says: nothing was thrown into its catch
});

test('unreached-assertion: a rejection handler', () => find().catch((error) => assert.equal(error.code, 'REFUSED'))); // <- here

test('unreached-assertion: the rest of a try whose error is ignored', async () => {
  try {
    const value = JSON.parse('{');
    assert.equal(value.id, 1); // <- here
  } catch {}
});

test('unreached-assertion: a promise that never settles, with every site listed', () => {
  new Promise(() => {}).then((value) => {
    assert.equal(value.a, 1); // <- here
    assert.equal(value.b, 2); // <- here
  });
});

test('unreached-assertion: the rest of an async function that is stuck', () => {
  (async () => {
    const value = await new Promise(() => {});
    assert.equal(value, 1); // <- here
  })();
});

test('unreached-assertion: a timer too far off', () => {
  const session = {};
  setTimeout(() => assert.ok(session.expired), 60_000).unref(); // <- here
});

test('unreached-assertion: a poll for a state that never comes', () => {
  const job = { done: false };
  const poll = setInterval(() => {
    if (job.done) assert.equal(job.output, 'report'); // <- here
  }, 50);
  poll.unref();
});

test('unreached-assertion: a loop over nothing', async () => {
  for (const user of await find()) assert.ok(user.active); // <- here
  // says: its loop had nothing to run over
});

test('unreached-assertion: forEach over nothing', async () => {
  const users = await find();
  users.forEach((user) => assert.ok(user.active)); // <- here
});

test('unreached-assertion: for await over nothing', async () => {
  for await (const chunk of require('node:stream').Readable.from([])) assert.equal(chunk, 'a'); // <- here
});

test('unreached-assertion: a generator that nothing runs', () => {
  function* steps() {
    assert.equal(yield, 1); // <- here
  }
  steps();
});

test('unreached-assertion: after a return', () => {
  return find();
  // eslint-disable-next-line no-unreachable
  assert.equal(find.length, 1); // <- here
});

test('unreached-assertion: one of our own', () => {
  const { recoverToSucceededIf } = require('whenready');
  new EventEmitter().on('ready', () => recoverToSucceededIf(Error, find())); // <- here
});

test('passes: an interval that gets there after the body', () => {
  let ticks = 0;
  const poll = setInterval(() => {
    if (++ticks < 3) return;
    clearInterval(poll);
    assert.equal(ticks, 3);
  }, 5);
});

describe('teardown', () => {
  const bus = new EventEmitter();
  afterEach(() => void bus.emit('close', 0));
  test('passes: a listener that afterEach triggers', () => {
    bus.once('close', (code) => assert.equal(code, 0));
  });
});

test('passes: sentinels', () => {
  const bus = new EventEmitter();
  bus.on('a', () => assert.fail());
  bus.on('b', () => assert.ok(false, 'not expected'));
  bus.on('c', () => assert(0));
  bus.on('d', () => assert.equal(true, false));
  bus.on('error', (error) => assert.ifError(error));
  bus.on('unhandled', (error) => assert(!error, error));
  return find().catch((error) => assert.equal(error, undefined));
});

test('passes: branches', () => {
  const { platform } = process;
  if (platform === 'aix') assert.equal(platform.length, 3);
  platform === 'aix' && assert.ok(platform);
  switch (platform) {
    case 'aix':
      assert.ok(platform);
  }
  if (platform !== 'aix') return;
  assert.ok(platform);
});

test('passes: a branch on configuration inside a callback', () =>
  find().then((users) => {
    if (process.env.STRICT_USERS) assert.ok(users.length);
  }));

test('passes: what follows an expected throw', async () => {
  try {
    assert.equal(JSON.parse('{'), null);
  } catch (error) {
    assert.equal(error.name, 'SyntaxError');
  }
  assert.throws(() => JSON.parse('{', (key) => assert.ok(key)), SyntaxError);
});

test('passes: either outcome is accepted', async () => {
  try {
    assert.deepEqual(await find(), []);
  } catch (error) {
    assert.equal(error.code, 'OFFLINE');
  }
  await find().then(
    (users) => assert.deepEqual(users, []),
    (error) => assert.equal(error.code, 'OFFLINE'),
  );
});

test('passes: an error listener that tolerates one error', () => {
  const socket = new EventEmitter().on('error', (error) => assert.equal(error.code, 'ECONNRESET'));
  assert.equal(socket.listenerCount('error'), 1);
});

const extraFormats = [];
test('passes: loops that may rightly be empty', async () => {
  const [warnings, rows] = [await find(), await find()];
  for (const warning of warnings) assert.doesNotMatch(warning, /deprecated/);
  for (const format of extraFormats) assert.ok(format.name);
  assert.equal(rows.length, 0);
  rows.forEach((row) => assert.ok(row.id));
});

test('passes: a callback that the test says is not called', () => {
  let calls = 0;
  new EventEmitter().on('change', (value) => {
    calls++;
    assert.ok(value);
  });
  assert.equal(calls, 0);
});

test('passes: a watchdog that the test clears', async () => {
  const state = {};
  const watchdog = setTimeout(() => assert.ok(state.ready), 5000);
  await sleep(1);
  clearTimeout(watchdog);
});

test('passes: a function that is sent elsewhere as text', () => {
  const inChild = () => assert.equal(process.argv.length, 1);
  assert.match(`(${inChild})()`, /argv/);
});

test('passes: an expect of a library that we cannot observe', async () => {
  const expect = (value) => ({ toBe: (other) => value === other });
  await find().then((users) => expect(users.length).toBe(0));
});

test('passes: more assertions than are traced', () => {
  for (let index = 0; index < 5000; index++) assert.ok(index >= 0);
  [1].forEach((item) => assert.ok(item));
});

test('passes: allow', () => {
  require('whenready').allow('unreached-assertion');
  new EventEmitter().on('never', (value) => assert.ok(value));
});

test('missing-await: a result that is checked for truth', () => {
  assert.ok(find()); // <- here
});

test('missing-await: the same through a variable', () => {
  const users = find();
  assert(users); // <- here
});

test('missing-await: every with an async predicate', () => {
  const isActive = async (user) => user.active;
  const allActive = [{ active: false }].every(isActive); // <- here
  assert.equal(allActive, true);
});

test('passes: a promise that is checked and then awaited', async () => {
  const users = find();
  assert.ok(users);
  assert.deepEqual(await users, []);
});

test('passes: the subject is the object itself', () => {
  const result = find();
  assert.ok(result);
  assert.equal(typeof result.then, 'function');
  const cache = { loading: find() };
  assert.ok(cache.loading);
});

describe('on a connection that belongs to no test', () => {
  let ports;
  before(() => {
    ports = new (require('node:worker_threads').MessageChannel)();
    ports.port2.on('message', (message) => ports.port2.postMessage(message));
    ports.port1.on('message', () => {});
  });
  after(() => ports.port1.close());

  test('passes: a reply that comes after the body', () => {
    ports.port1.once('message', (message) => assert.equal(message, 'ping'));
    ports.port1.postMessage('ping');
  });
  test('unreached-assertion: a reply that never comes', () => {
    ports.port1.once('message', (message) => assert.equal(message, 'ping')); // <- here
  });
});

test('unreached-assertion: a dropped check of a promise that never settles', () => {
  const saved = new Promise(() => {});
  assert.rejects(saved, RangeError); // <- here
  // says: had not settled
});
test('passes: a dropped check of a promise that settles, beside one that does not', () => {
  const refused = new Promise((_, reject) => setTimeout(reject, 5, new RangeError()));
  assert.rejects(Promise.race([new Promise(() => {}), refused]), RangeError);
});

test('passes: a sentinel that is written with variables', () =>
  Promise.reject(new Error('refused'))
    .then(() => {
      const one = 1,
        zero = 0;
      assert.equal(zero, one);
    })
    .catch(() => {}));

test('unreached-assertion: a check of a counter that its callback changes', () => {
  new EventEmitter().on('paid', (amounts) => {
    let count = 0;
    amounts.forEach(() => count++);
    assert.equal(count, 1); // <- here
  });
});

test('unreached-assertion: a callback of a function whose name only begins like eval', () => {
  const rules = { evaluateExpression: () => {} };
  rules.evaluateExpression((value) => assert.equal(value, 1)); // <- here
});

test('unreached-assertion: a try in a callback that nothing calls', () => {
  new EventEmitter().on('paid', (amount) => {
    try {
      assert.equal(amount, 1); // <- here
    } catch (error) {
      process.emit('warning', error);
    }
  });
  // says: its function was never called
});
