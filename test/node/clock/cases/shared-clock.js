// Runs under --clock virtual. `guarded` is the runner's `test` from whenready, and `fakes` turns its fake timers on and off.
const { once } = require('node:events');
const http = require('node:http');

const HOUR = 3_600_000;
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const loadedAt = Date.now();
const isRealTime = () => Date.now() - loadedAt < HOUR;

let ticksSinceLoad = 0;
const fromLoading = setInterval(() => ticksSinceLoad++, HOUR).unref();

describe('one clock for the file', () => {
  let lastSeen, server, ticker;
  let [ticks, hasRung] = [0, false];
  before(async () => {
    await sleep(HOUR);
    ticker = setInterval(() => ticks++, HOUR);
    server = http.createServer((request, response) => {
      if (request.url === '/dated') response.setHeader('date', 'some day');
      setTimeout(() => response.end(), HOUR / 60);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
  });
  beforeEach(() => sleep(HOUR));
  afterEach(() => sleep(HOUR).then(() => void (lastSeen = Date.now())));
  after(async () => {
    await sleep(HOUR);
    [ticker, fromLoading].forEach(clearInterval);
    server.close();
  });

  test('passes: hooks and bodies sleep for hours', async () => {
    setTimeout(() => (hasRung = true), 5 * HOUR);
    await require('node:timers/promises').setTimeout(HOUR);
    assert.equal(Math.floor((Date.now() - loadedAt) / HOUR), 3);
  });

  test('passes: time goes on, and so do the timers from before', async () => {
    assert.ok(Date.now() >= lastSeen + HOUR);
    assert.deepEqual([hasRung, ticks, ticksSinceLoad].join(), 'false,4,5');
    await sleep(3 * HOUR);
    assert.deepEqual([hasRung, ticks, ticksSinceLoad].join(), 'true,7,8');
  });

  test('passes: the Date header follows the clock unless it is set', async () => {
    const dateOf = async (path) => {
      const [response] = await once(
        http.get({ host: '127.0.0.1', port: server.address().port, path, agent: false }),
        'response',
      );
      return response.resume().headers.date;
    };
    const date = Date.parse(await dateOf('/'));
    assert.ok(Math.abs(Date.now() - date) < 60_000);
    assert.equal(await dateOf('/dated'), 'some day');
  });
});

// Mocha runs the tests outside any suite first.
describe('later in the file', () => {
  test('passes: work takes time, and a sleep is never short', async () => {
    const [start, exact] = [performance.now(), process.hrtime.bigint()];
    assert.ok(performance.now() > start && process.hrtime.bigint() > exact);
    for (let delay = 1; delay < 200; delay++) {
      const [date, mark] = [Date.now(), performance.now()];
      await sleep(delay);
      assert.ok(Date.now() - date >= delay && performance.now() - mark >= delay);
    }
  });

  guarded('passes: a test that sets a clock has a fresh and exact one', { now: '2001-01-01' }, async () => {
    await sleep(HOUR);
    assert.equal(new Date().toISOString(), '2001-01-01T01:00:00.000Z');
  });

  guarded('passes: an option keeps a test on real time', { clock: 'real' }, () => assert.ok(isRealTime()));

  // @whenready-clock real
  // The comment may be one of several.
  test('passes: a comment above keeps a test on real time', () => assert.ok(isRealTime()));

  test('passes: and leaves the next test alone', () => assert.ok(!isRealTime() && '// @whenready-clock real'));

  test('passes: a comment inside keeps a test on real time', () => {
    // @whenready-clock real
    assert.ok(isRealTime());
  });

  /* @whenready-clock real */
  describe('a suite on real time', () => {
    let wasReal;
    before(() => void (wasReal = isRealTime()));
    test('passes: a comment keeps a suite and its hooks on real time', () => assert.ok(wasReal && isRealTime()));
    test('fails: on real time', () => assert.equal(1, 2)); // never says: virtual time
  });

  describe('with fake timers on', () => {
    before(() => void fakes.on());
    after(() => void fakes.off());

    test('passes: fake timers are left to the suite', () => {
      let calls = 0;
      setTimeout(() => calls++, HOUR);
      fakes.tick(HOUR);
      assert.equal(calls, 1);
    });

    test('fails: under fake timers', () => assert.equal(1, 2)); // never says: virtual time
  });

  test('passes: the clock is back after fake timers', () => sleep(HOUR));

  describe('with a poller', () => {
    let [rounds, timer] = [0];
    const poll = () => (timer = setTimeout(() => rounds++ + poll(), 3000));
    afterEach(() => clearTimeout(timer));

    test('passes: a poller is left', () => void poll());
    test('passes: it did not run before its teardown', () => assert.equal(rounds, 0));
  });

  test('passes: an interval gets to run a late check', () => {
    const timer = setInterval(() => assert.equal(clearInterval(timer), undefined), 500);
  });

  test('passes: an uncleared time limit is not run out', async () => {
    const start = Date.now();
    await Promise.race([sleep(1), sleep(100 * HOUR)]);
    globalThis.raceStarted = start;
  });

  test('passes: so the clock has not moved for it', () => assert.ok(Date.now() - globalThis.raceStarted < HOUR));

  test('late-failure: an assertion an hour late', () => {
    setTimeout(() => assert.equal('late', 'punctual'), HOUR); // <- here // says: punctual
  });

  test('fails: and says where it ran', async () => {
    await sleep(2000); // says: This ran on virtual time, which skipped
    assert.equal(1, 2); // says: @whenready-clock real
  });

  test('fails: and names an event-loop monitor', async () => {
    const monitor = require('node:perf_hooks').monitorEventLoopDelay(); // <- here
    monitor.enable();
    await sleep(HOUR);
    monitor.disable();
    assert.ok(monitor.count > 100_000); // says: cannot move: an event-loop monitor
  });

  test('passes: a short sleep beside another process is sat out', async () => {
    const script = `net.createServer((s) => s.on('data', () => s.write(String(Date.now())))).listen(0, '127.0.0.1', function () { console.log(this.address().port + ''); })`;
    const child = require('node:child_process').spawn(process.execPath, ['-e', script]);
    const socket = require('node:net').connect(Number(await once(child.stdout, 'data')), '127.0.0.1');
    const timeThere = async () => Number(await once(socket.write('?') && socket, 'data'));
    // Only the connection is to count.
    [child, child.stdin, child.stdout, child.stderr].forEach((each) => each.unref());
    try {
      const start = await timeThere();
      await sleep(400);
      assert.ok((await timeThere()) - start >= 399);
      await sleep(HOUR);
    } finally {
      socket.destroy();
      child.kill();
    }
  });

  test('passes: a tripwire that nobody clears is not run out', () => {
    globalThis.tripwire = setTimeout(() => assert.fail('too slow'), 100 * HOUR);
  });

  after(() => clearTimeout(globalThis.tripwire));
});
