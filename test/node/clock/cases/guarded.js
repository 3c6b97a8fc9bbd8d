// `guarded` is the runner's `test` from whenready, and `fakes` turns the runner's own fake timers on and off.
const { clock, configure, eventually, futureValue, Waiter, withVirtualTime } = require('whenready');
const { readFile } = require('node:fs/promises');
const http = require('node:http');
const net = require('node:net');

const HOUR = 3_600_000;
const virtual = { clock: 'virtual' };
const manual = { clock: 'manual' };
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const loadedAt = Date.now();

guarded('passes: hours pass, and every source agrees', virtual, async () => {
  const [date, mark] = [Date.now(), performance.now()];
  await sleep(HOUR);
  await require('node:timers/promises').setTimeout(HOUR);
  assert.equal(new Date() - date, 2 * HOUR);
  assert.equal(Math.round(performance.now() - mark), 2 * HOUR);
});

test('passes: the next test is back on real time', async () => {
  await sleep(5);
  assert.ok(Date.now() - loadedAt < HOUR);
  assert.equal(new Date().constructor, Date);
});

guarded('passes: the runner keeps its own time', { ...virtual, timeout: 20_000 }, async () => {
  for (let round = 0; round < 500; round++) await sleep(HOUR);
  assert.ok(Date.now() - loadedAt >= 500 * HOUR);
});

guarded('passes: a file read beats its guard', virtual, async () => {
  const winner = await Promise.race([readFile('package.json').then(() => 'file'), sleep(HOUR)]);
  assert.equal(winner, 'file');
});

guarded(
  'passes: patience counts on the clock',
  { ...virtual, patience: { timeout: '2h', interval: '1m' } },
  async () => {
    let isUp = false;
    const waiter = new Waiter();
    setTimeout(() => (isUp = true), HOUR);
    setTimeout(waiter.dismiss, 2 * HOUR);
    await eventually(() => isUp);
    await waiter.wait();
    await assert.rejects(futureValue(new Promise(() => {})), /gave up after 2h/);
  },
);

guarded('passes: a manual clock moves when told', manual, async () => {
  let calls = 0;
  setTimeout(() => calls++, 300);
  await clock.advance(299);
  assert.equal(calls, 0);
  await clock.advance(1);
  assert.equal(calls, 1);
});

test('passes: withVirtualTime in a real test', async () => {
  const start = Date.now();
  assert.ok((await withVirtualTime(() => sleep(HOUR).then(Date.now))) - start >= HOUR);
  assert.ok(Date.now() - start < HOUR);
});

guarded('passes: an assertion an hour late counts as run', virtual, () => {
  setTimeout(() => assert.equal(1, 1), HOUR);
});

guarded('late-failure: an assertion an hour late', virtual, () => {
  setTimeout(() => assert.equal('late', 'punctual'), HOUR); // <- here // says: punctual
});

guarded('late-failure: a chain of file reads and sleeps', manual, () => {
  sleep(HOUR)
    .then(() => readFile('package.json'))
    .then(() => sleep(HOUR))
    .then(() => assert.equal(1, 2)); // <- here
});

guarded('passes: intervals, background timers and pollers are dropped', virtual, () => {
  const explode = () => JSON.parse('{');
  const poll = () => setTimeout(poll, 10);
  setInterval(explode, 1000);
  require('node:timers').setTimeout(explode, 1000).unref();
  setTimeout(() => {}, HOUR);
  poll();
});

guarded('fails: a timer that throws', virtual, async () => {
  setTimeout(() => JSON.parse('{'), HOUR); // says: JSON
  await sleep(2 * HOUR);
});

guarded('fails: a body that nothing can wake', virtual, async () => {
  await sleep(HOUR); // says: The test is stuck
  await new Promise(() => {}); // <- here
});

guarded('fails: a sleep on a manual clock', manual, async () => {
  await sleep(HOUR); // <- here // says: its clock is manual
});

guarded('missing-await: an advance that is not awaited', manual, () => {
  clock.advance(1); // <- here
});

guarded('passes: fake timers work inside a virtual test', virtual, async () => {
  let calls = 0;
  fakes.on();
  setTimeout(() => calls++, HOUR);
  fakes.tick(HOUR);
  fakes.off();
  const start = Date.now();
  await sleep(HOUR);
  assert.deepEqual([calls, Date.now() - start].join(), `1,${HOUR}`);
});

describe('with fake timers left on', () => {
  after(() => void fakes.off());

  guarded('fails: a sleep on fake timers', virtual, async () => {
    fakes.on();
    await sleep(1); // <- here // says: fake timers have taken the place of its clock
  });
});

describe('with fake timers on', () => {
  before(() => void fakes.on());
  after(() => void fakes.off());

  guarded('fails: virtual time under fake timers', virtual, async () => {
    await sleep(1); // says: cannot start while fake timers are installed
  });
});

describe('with hooks', () => {
  let start, poller;
  beforeEach(async () => {
    start = Date.now();
    await sleep(HOUR);
    poller = setInterval(() => {}, 1000);
  });
  afterEach(async () => {
    await sleep(HOUR);
    clearInterval(poller);
  });

  guarded('passes: hooks run on the clock too', virtual, () => {
    assert.equal(Date.now() - start, HOUR);
  });
});

describe('with a watchdog that a hook clears', () => {
  let watchdog;
  beforeEach(() => void (watchdog = setTimeout(() => JSON.parse('{'), HOUR)));
  afterEach(() => clearTimeout(watchdog));

  guarded('passes: the timer of a hook is not run out with those of the body', virtual, () => {
    sleep(2 * HOUR);
  });
  guarded('passes: nor is a watchdog of the body that the hook clears', virtual, () => {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => JSON.parse('{'), HOUR);
  });
});

describe('with a hook that does not wait', () => {
  beforeEach(() => void sleep(HOUR).then(() => assert.equal(HOUR, 1)));

  guarded('late-failure: the timer of a hook is run out in the end', virtual, () => {}); // says: 3600000
});

describe('with a server from before the test', () => {
  let server;
  before(async () => {
    server = http.createServer((request, response) => setTimeout(() => response.end('awake'), HOUR));
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  });
  after(() => new Promise((resolve) => server.close(resolve)));

  guarded('passes: its handler sleeps on the clock of the test', virtual, async () => {
    const options = { host: '127.0.0.1', port: server.address().port, agent: false };
    const answer = new Promise((resolve) => http.get(options, (response) => resolve(response.resume().statusCode)));
    assert.equal(await Promise.race([answer, sleep(2 * HOUR)]), 200);
  });
});

describe('with a silent server', () => {
  let server, socket;
  after(() => new Promise((resolve) => socket.destroy() && server.close(resolve)));

  guarded('fails: a timeout lists what is pending', { ...virtual, timeout: 1000 }, async () => {
    server = net.createServer().listen(0, '127.0.0.1'); // <- here // says: a server, started at
    await new Promise((resolve) => server.once('listening', resolve));
    socket = net.connect(server.address().port, '127.0.0.1'); // <- here // says: a socket, started at
    await new Promise((resolve) => socket.once('data', resolve)); // <- here
  });
});

describe('with other settings', () => {
  before(() => configure({ timerLimit: 5000, findings: { leak: 'error' } }));
  after(() => configure({ timerLimit: 1_500_000, findings: { leak: 'off' } }));

  guarded('fails: a runaway loop', virtual, async () => {
    const again = () => setTimeout(again, 10); // <- here // says: stopped after 5,000 timers
    again();
    await new Promise(() => {});
  });

  guarded('leak: a poller that outlives the test', virtual, () => {
    const poll = () => setTimeout(poll, 10); // <- here
    poll();
  });

  test('leak: an interval left on an inner clock', async () => {
    await withVirtualTime(() => void setInterval(() => {}, 10)); // <- here
  });

  guarded('passes: a leftover that ends is no leak', virtual, () => {
    sleep(HOUR).then(() => sleep(HOUR));
  });
});
