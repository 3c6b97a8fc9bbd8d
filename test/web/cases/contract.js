// What the futures and the clock do on every platform. It names no runner: each platform's own calls `defineContract`.
import { assert } from 'chai';
import fc from 'fast-check';
import {
  clock,
  configure,
  consistently,
  eventually,
  explore,
  failAfter,
  failed,
  futureValue,
  isReadyWithin,
  probe,
  recoverToSucceededIf,
  runWithTimeout,
  slowed,
  Waiter,
  whenReady,
  withPatience,
  withVirtualTime,
} from 'whenready';
import { be, contain, equal, should } from 'whenready/matchers';
import { forAll } from 'whenready/property';

const HOUR = 3_600_000;
const realNow = performance.now.bind(performance);
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));
const never = () => new Promise(() => {});
const errorOf = (promise) =>
  promise.then(
    () => assert.fail('Expected a rejection'),
    (error) => error,
  );

/** The virtual milliseconds that `body` takes. */
const timed = (body, options) =>
  withVirtualTime(async (clock) => {
    const start = Date.now();
    await body(clock);
    return Date.now() - start;
  }, options);

async function assertRealTime() {
  const [start, date] = [realNow(), Date.now()];
  await sleep(20);
  assert.isAtLeast(realNow() - start, 15);
  assert.closeTo(Date.now() - date, realNow() - start, 100);
  assert.closeTo(performance.now(), realNow(), 100);
}

async function configured(changes, defaults, body) {
  configure(changes);
  try {
    return await body();
  } finally {
    configure(defaults);
  }
}

/** `platform` is 'node', 'browser', 'bundle', 'bun' or 'deno'. `url` is that of `server.ts`. */
export function defineContract(test, platform, url) {
  const on = (...platforms) => (platforms.includes(platform) ? test : () => {});
  const withContext = on('node', 'bun', 'deno');

  test('futures give values and rejections', async () => {
    assert.equal(await futureValue(sleep(1, 'a')), 'a');
    assert.equal(await whenReady(Promise.resolve(2), (n) => n * 2), 4);
    assert.equal(await failed(Promise.reject('no')), 'no');
    await recoverToSucceededIf(RangeError, Promise.reject(new RangeError('no')));
    const wrong = await errorOf(recoverToSucceededIf(RangeError, Promise.reject(new TypeError('other'))));
    assert.match(wrong.message, /RangeError[^]*TypeError: other/);
    assert.isFalse(await isReadyWithin(never(), 5));
  });

  test("a wait that runs out of patience quotes the user's line", async () => {
    const error = await errorOf(futureValue(never(), '10ms'));
    assert.equal(error.name, 'TimeoutError');
    assert.match(
      error.message,
      /gave up after 10ms[^]*Waiting at \S*contract\.js:\d+:\d+: const error = await errorOf\(futureValue/,
    );
    // The stack is left for the runner to map.
    const top = error.stack.split('\n').find((line) => /^\s+at /.test(line));
    assert.include(top, platform === 'bundle' ? 'bundle.js' : 'contract.js');
  });

  test('a bad argument is refused by name', () => {
    assert.throws(() => futureValue({ a: [1] }), TypeError, 'promise must be a promise, but got { a: [ 1 ] }.');
    assert.throws(() => withVirtualTime(() => {}, { mode: 'fast' }), RangeError, "but got 'fast'");
  });

  test('eventually, consistently, Waiter, probes and time limits work on real time', async () => {
    let isReady = false;
    setTimeout(() => (isReady = true), 10);
    await eventually(() => isReady);
    await consistently(() => isReady, '10ms');
    const waiter = new Waiter();
    setTimeout(
      waiter.wrap(() => assert.fail('in a callback')),
      1,
    );
    assert.equal((await errorOf(waiter.wait())).message, 'in a callback');
    const target = new EventTarget();
    const events = probe(target, 'ping');
    setTimeout(() => target.dispatchEvent(new Event('ping')), 1);
    assert.equal((await events.expectMsg()).type, 'ping');
    assert.equal(await runWithTimeout(5, never, { fallback: 'late' }), 'late');
    assert.equal((await errorOf(failAfter(5, never))).name, 'TimeoutError');
  });

  test('withPatience lasts through awaits, and no longer', async () => {
    const error = await withPatience('20ms', async () => {
      await sleep(1);
      return errorOf(futureValue(never()));
    });
    assert.include(error.message, 'after 20ms');
    assert.equal(await futureValue(sleep(60, 'in time')), 'in time');
  });

  test('matchers tell the kinds of values apart', () => {
    const values = () => [
      new Date(1),
      new Date(2),
      /a/,
      /b/,
      new Map([[1, 2]]),
      new Map([[1, 3]]),
      new Set([1]),
      new Set([2]),
      new Uint8Array([1]),
      new Uint8Array([2]),
      new Uint8Array([1]).buffer,
      new Uint8Array([2]).buffer,
      new DataView(new ArrayBuffer(1)),
      Object(1),
      Object(2),
      Object('1'),
      new Error('a'),
      new Error('b'),
      new URL('http://a.test'),
      new URL('http://b.test'),
      { a: 1 },
      [1],
    ];
    for (const [row, actual] of values().entries()) {
      for (const [column, expected] of values().entries()) {
        if (row === column) should(actual, equal(expected));
        else assert.throws(() => should(actual, equal(expected)), /did not equal/);
      }
    }
    should([1, 2], contain(2));
    assert.throws(() => should(1, be.above(2)), /1 was not/);
  });

  test('an hour passes at once, on every reading of time', async () => {
    await withVirtualTime(
      async () => {
        const start = performance.now();
        await sleep(HOUR);
        assert.equal(new Date().toISOString(), '2030-01-01T01:00:00.000Z');
        assert.equal(Date.now(), Date.parse('2030-01-01T01:00:00Z'));
        assert.equal(performance.now() - start, HOUR);
        assert.equal(new Intl.DateTimeFormat('en', { year: 'numeric', timeZone: 'UTC' }).format(), '2030');
        assert.instanceOf(new Date(), Date);
      },
      { now: '2030-01-01T00:00:00Z' },
    );
    await assertRealTime();
  });

  test('timers fire in order, with their arguments, and promises run between them', () =>
    withVirtualTime(async () => {
      const log = [];
      setTimeout((word) => log.push(word), 20, 'last');
      setTimeout(() => void Promise.resolve().then(() => log.push('its promise')), 10);
      setTimeout(() => log.push('second'), 10);
      clearTimeout(setTimeout(() => log.push('cleared'), 5));
      clearTimeout(Number(setTimeout(() => log.push('cleared by number'), 5)));
      await sleep(20);
      assert.deepEqual(log, ['its promise', 'second', 'last']);
    }));

  test('an interval repeats until it is cleared', () =>
    withVirtualTime(async () => {
      const [start, times] = [Date.now(), []];
      const interval = setInterval(() => times.push(Date.now() - start) === 3 && clearInterval(interval), 1000);
      await sleep(HOUR);
      assert.deepEqual(times, [1000, 2000, 3000]);
    }));

  test('a loop of timers with no delay moves time', async () => {
    const took = await timed(async () => {
      for (const end = Date.now() + 50; Date.now() < end;) await sleep(0);
    });
    assert.equal(took, 50);
  });

  test('a real timer can be cleared on virtual time', async () => {
    let hasFired = false;
    const timer = setTimeout(() => (hasFired = true), 30);
    await withVirtualTime(() => clearTimeout(timer));
    await sleep(50);
    assert.isFalse(hasFired);
  });

  test('AbortSignal.timeout follows the clock', async () => {
    const took = await timed(async () => {
      const signal = AbortSignal.timeout(HOUR);
      await new Promise((resolve) => signal.addEventListener('abort', resolve));
      assert.equal(signal.reason.name, 'TimeoutError');
    });
    assert.equal(took, HOUR);
  });

  test('patience and time limits count on the clock, beyond the longest timer too', async () => {
    assert.equal(await timed(() => errorOf(futureValue(never(), '1h'))), HOUR);
    assert.equal(await timed(() => runWithTimeout('30d', never)), 30 * 24 * HOUR);
  });

  test('advance fires what is due and no more, and pending lists the rest', () =>
    withVirtualTime(
      async () => {
        const log = [];
        setTimeout(() => sleep(50).then(() => log.push('chained')), 50);
        const interval = setInterval(() => log.push('interval'), 500);
        await clock.advance(99);
        assert.deepEqual(log, []);
        await clock.advance(1);
        assert.deepEqual(log, ['chained']);
        const [{ site, ...timer }, ...others] = clock.pending();
        assert.deepEqual([timer, ...others], [{ kind: 'interval', dueIn: 400, hasRef: true }]);
        assert.match(site, /contract\.js:\d+:\d+$/);
        clearInterval(interval);
      },
      { mode: 'manual' },
    ));

  test('setDate changes the date and nothing else', () =>
    withVirtualTime(async () => {
      const [start, timer] = [performance.now(), sleep(1000)];
      clock.setDate('2001-01-01T00:00:00Z');
      await timer;
      assert.equal(new Date().toISOString(), '2001-01-01T00:00:01.000Z');
      assert.equal(performance.now() - start, 1000);
    }));

  test('settle waits for a request while time stands still', async () => {
    const took = await timed(async () => {
      let answer;
      void fetch(`${url}/slow`).then(async (response) => (answer = await response.json()));
      await clock.settle();
      assert.equal(answer, 'slow');
    });
    assert.equal(took, 0);
  });

  test('hold keeps the clock from jumping', async () => {
    const gate = sleep(200, 'work');
    const winner = await withVirtualTime(() => Promise.race([clock.hold(gate), sleep(HOUR, 'timer')]));
    assert.equal(winner, 'work');
  });

  test('the controls refuse real time', () => assert.throws(() => clock.pending(), /needs a virtual clock/));

  const readers = {
    'json()': (response) => response.json().then(JSON.stringify),
    'a reader': async ({ body }) => {
      let text = '';
      for (let reader = body.getReader(), part; !(part = await reader.read()).done;)
        text += new TextDecoder().decode(part.value);
      return text;
    },
    'a new response': (response) => new Response(response.body, response).clone().text(),
    'a piped iterator': async ({ body }) => {
      let text = '';
      for await (const part of body.pipeThrough(new TextDecoderStream())) text += part;
      return text;
    },
  };
  for (const [name, read] of Object.entries(readers)) {
    test(`a fetch holds the clock, with a body that is read by ${name}`, () =>
      withVirtualTime(async () => assert.equal(await failAfter('1h', fetch(`${url}/trickle`).then(read)), '[1,2,3]')));
  }

  test('time passes at the real rate during a fetch, so that its timeout can fire', () =>
    withVirtualTime(async () => {
      const error = await errorOf(fetch(`${url}/silent`, { signal: AbortSignal.timeout(100) }));
      assert.equal(error.name, 'TimeoutError');
    }));

  test('a response that is made by hand is read before a timeout', () =>
    withVirtualTime(async () => assert.deepEqual(await failAfter('1h', new Response('[1]').json()), [1])));

  test('marks and measures are on the clock', () =>
    withVirtualTime(async () => {
      assert.equal(performance.mark('start').startTime, performance.now());
      await sleep(HOUR);
      assert.equal(performance.measure('sleep', 'start').duration, HOUR);
    }));

  withContext('a request of node:http holds the clock', () =>
    withVirtualTime(async () => {
      const request = process.getBuiltinModule('node:http').get(`${url}/slow`);
      await failAfter(
        '1h',
        new Promise((resolve) => request.on('response', (body) => body.resume().on('end', resolve))),
      );
    }),
  );

  withContext('the immediates of node:timers come before a jump', async () => {
    const [timers, promises] = ['timers', 'timers/promises'].map((name) => process.getBuiltinModule(`node:${name}`));
    const turns = [
      () => new Promise(timers.setImmediate),
      () => promises.setImmediate(),
      () => promises.scheduler.yield(),
    ];
    for (const turn of turns) {
      const loop = async () => {
        for (let count = 0; count < 20; count++) await turn();
      };
      await withVirtualTime(() => failAfter('1h', loop));
    }
  });

  test('a chain of messages ends before the clock jumps', () =>
    withVirtualTime(async () => {
      const { port1, port2 } = new MessageChannel();
      const last = new Promise(
        (resolve) => (port1.onmessage = ({ data }) => (data < 20 ? port2.postMessage(data + 1) : resolve(data))),
      );
      port2.postMessage(0);
      assert.equal(await failAfter('1h', last).finally(() => port1.close()), 20);
    }));

  test('a timer that throws fails the run, and real time is back', async () => {
    const thrown = new Error('from a timer');
    const body = async () => {
      setTimeout(() => {
        throw thrown;
      }, 10);
      await sleep(HOUR);
    };
    assert.equal(await errorOf(withVirtualTime(body)), thrown);
    assert.equal(
      await errorOf(
        withVirtualTime(() => {
          throw thrown;
        }),
      ),
      thrown,
    );
    await assertRealTime();
  });

  test('leftover timers are run out, but for intervals and endless pollers', async () => {
    const log = [];
    await withVirtualTime(() => {
      const poll = () => setTimeout(poll, 10);
      poll();
      setInterval(() => log.push('interval'), 10);
      setTimeout(() => log.push('timer'), HOUR);
    });
    await sleep(30);
    assert.deepEqual(log, ['timer']);
  });

  test('no failure of a leftover is lost', async () => {
    const errors = [new Error('one'), new Error('two')];
    const body = () =>
      errors.forEach((error) =>
        setTimeout(() => {
          throw error;
        }, HOUR),
      );
    assert.deepEqual((await errorOf(withVirtualTime(body))).errors, errors);
  });

  // `bun test` fails the test for it before any listener hears of it.
  on(
    'node',
    'browser',
    'deno',
  )('an unhandled rejection fails the run', async () => {
    const thrown = new Error('dropped');
    assert.equal(await errorOf(withVirtualTime(() => void sleep(HOUR).then(() => Promise.reject(thrown)))), thrown);
  });

  test('a runaway loop is stopped at its line', async () => {
    const run = () => withVirtualTime(() => new Promise(() => setInterval(() => {}, 10)));
    const error = await configured({ timerLimit: 50 }, { timerLimit: 1_500_000 }, () => errorOf(run()));
    assert.match(error.message, /after 50 timers[^]*an interval of 10ms, started at \S*contract\.js:\d+/);
  });

  test('a body that nothing wakes is stuck', () =>
    configured({ quietWindow: 30 }, { quietWindow: 1200 }, async () => {
      assert.match((await errorOf(withVirtualTime(never))).message, /stuck[^]*clock\.hold/);
      assert.match(
        (await errorOf(withVirtualTime(() => sleep(1), { mode: 'manual' }))).message,
        /stuck: its clock is manual/,
      );
      await assertRealTime();
    }));

  test('a nested clock starts at the outer date, and leaves that alone', () =>
    withVirtualTime(
      async () => {
        const timer = sleep(10).then(() => Date.now());
        await Promise.resolve();
        assert.equal(await withVirtualTime(() => sleep(HOUR).then(() => Date.now())), HOUR);
        assert.equal(await timer, 10);
        assert.equal(await withVirtualTime(() => Date.now()), 10);
      },
      { now: 0 },
    ));

  test('forAll shrinks a failure that comes late, each run on a clock of its own', async () => {
    await withVirtualTime(
      () => forAll(fc.nat(HOUR), async (ms) => sleep(ms + 1).then(() => Date.now() === ms + 1), { numRuns: 20 }),
      { now: 0 },
    );
    const late = (n) => void setTimeout(() => assert.isBelow(n, 10), HOUR);
    assert.match(
      (await errorOf(forAll(fc.nat(100), late, { clock: 'virtual' }))).message,
      /^forAll\(\) failed for \(10\)/,
    );
  });

  test('forAll waits for the real timers of a run', async () => {
    const late = (n) => void setTimeout(() => assert.isBelow(n, 10), 2);
    // Bun and Deno do not tell whose real timer has thrown.
    if (platform === 'bun' || platform === 'deno') return forAll(fc.nat(9), late, { numRuns: 3 });
    assert.match((await errorOf(forAll(fc.nat(100), late))).message, /^forAll\(\) failed for \(10\)/);
  });

  test('explore finds a race, and passes the code that has none', async () => {
    const run = (together) =>
      explore(async () => {
        let stored = 0;
        const store = slowed({ get: async () => stored, set: async (value) => void (stored = value) });
        await together(async () => store.set((await store.get()) + 1));
        assert.equal(stored, 2);
      });
    await run((add) => add().then(add));
    const error = await errorOf(run((add) => Promise.all([add(), sleep(10).then(add)])));
    assert.match(error.message, /^explore\(\) found an order that fails[^]*expected 1 to equal 2/);
  });

  withContext('concurrent clocks keep apart, with real time beside them', async () => {
    const yearAfter = (now) =>
      withVirtualTime(
        async () => {
          for (let day = 0; day < 366; day++) await sleep(24 * HOUR);
          return new Date().getUTCFullYear();
        },
        { now },
      );
    const [first, second] = await Promise.all([yearAfter('2000-06-01'), yearAfter('2050-06-01'), assertRealTime()]);
    assert.deepEqual([first, second], [2001, 2051]);
  });

  withContext('an inner body may wait for an outer timer', () =>
    withVirtualTime(async () => {
      const outer = sleep(HOUR, 'outer');
      assert.equal(await withVirtualTime(() => outer), 'outer');
    }),
  );

  withContext("a timer has Node's handle, and keeps the async context of its start", async () => {
    const storage = new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)();
    await withVirtualTime(async () => {
      const [start, log] = [Date.now(), []];
      const timer = storage.run('mine', () =>
        setTimeout(() => log.push([Date.now() - start, storage.getStore()]), 100),
      );
      await sleep(60);
      timer.refresh();
      assert.isFalse(timer.unref().hasRef());
      await sleep(200);
      assert.deepEqual(log, [[160, 'mine']]);
    });
  });

  withContext("Node's modules of timers and its hrtime follow the clock", async () => {
    const took = await timed(async () => {
      const [big, pair] = [process.hrtime.bigint(), process.hrtime()];
      const promises = process.getBuiltinModule('node:timers/promises');
      await promises.setTimeout(HOUR / 4);
      await promises.scheduler.wait(HOUR / 4);
      const ticks = promises.setInterval(HOUR / 4);
      await ticks
        .next()
        .then(() => ticks.next())
        .then(() => ticks.return());
      await new Promise((resolve) => process.getBuiltinModule('node:timers').setTimeout(resolve, HOUR));
      await process.getBuiltinModule('node:util').promisify(setTimeout)(HOUR);
      assert.deepEqual([process.hrtime.bigint() - big, process.hrtime(pair)], [BigInt(3 * HOUR * 1e6), [3 * 3600, 0]]);
    });
    assert.equal(took, 3 * HOUR);
  });

  on('bun')('Bun.sleep follows the clock', async () => assert.equal(await timed(() => Bun.sleep(HOUR)), HOUR));
}
