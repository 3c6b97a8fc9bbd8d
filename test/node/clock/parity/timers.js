import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { scheduler, setImmediate as immediate, setInterval as every, setTimeout as pause } from 'node:timers/promises';
import { inspect, promisify } from 'node:util';
import { assertNear, guard, sleep } from './support.js';

const promisified = promisify(setTimeout);
const { setTimeout: capturedSetTimeout, Date: CapturedDate } = globalThis;
const { now: capturedNow } = Date;

class Deadline extends Date {
  isOver() {
    return this < new Date();
  }
}

/** Checks that `wait` takes three units by the date. */
const takesThreeUnits = (wait) => async (unit) => {
  const start = Date.now();
  await wait(3 * unit);
  assertNear(Date.now() - start, 3, unit);
};

export default {
  'promisify made before the test': takesThreeUnits(promisified),
  'a captured setTimeout': takesThreeUnits((ms) => new Promise((resolve) => capturedSetTimeout(resolve, ms))),
  'a named import from timers/promises': takesThreeUnits(pause),
  'scheduler.wait': takesThreeUnits((ms) => scheduler.wait(ms)),
  'a delay given as a string': takesThreeUnits((ms) => sleep(String(ms))),
  'AbortSignal.any of a timeout': takesThreeUnits(async (ms) => {
    const [signal, keepAlive] = [AbortSignal.timeout(ms), setTimeout(() => {}, 2 * ms)];
    await once(AbortSignal.any([signal]), 'abort');
    clearTimeout(keepAlive);
    assert.equal(signal.reason.name, 'TimeoutError');
  }),

  async 'the iterator of timers/promises'(unit) {
    const start = Date.now();
    let rounds = 0;
    for await (const value of every(unit, 'tick')) if (value === 'tick' && ++rounds === 3) break;
    assertNear(Date.now() - start, 3, unit);
    const aborted = every(unit, 0, { signal: AbortSignal.timeout(2.5 * unit) });
    await assert.rejects(
      async () => {
        for await (const value of aborted) rounds += 1 + value;
      },
      { name: 'AbortError', code: 'ABORT_ERR' },
    );
    assert.equal(rounds, 5);
  },

  async 'every source of time'(unit) {
    const read = () => [
      capturedNow(),
      +new CapturedDate(),
      +new Deadline(),
      performance.now(),
      performance.mark('moment').startTime,
      process.uptime() * 1000,
      Number(process.hrtime.bigint()) / 1e6,
      globalThis.Temporal?.Now.instant().epochMilliseconds ?? Date.now(),
    ];
    const [before, hrtime, deadline] = [read(), process.hrtime(), new Deadline(Date.now() + unit)];
    await sleep(3 * unit);
    assertNear(performance.measure('sleep', 'moment').duration, 3, unit);
    read().forEach((after, index) => assertNear(after - before[index], 3, unit));
    const [seconds, nanoseconds] = process.hrtime(hrtime);
    assertNear(seconds * 1000 + nanoseconds / 1e6, 3, unit);
    assert.ok(deadline.isOver() && deadline instanceof Deadline && deadline instanceof Date);
    assert.ok(Math.abs(Date.parse(Date()) - Date.now()) < 2000);
    assert.ok(Math.abs(performance.timeOrigin + performance.now() - Date.now()) < 100);
    const format = new Intl.DateTimeFormat('en', { minute: 'numeric' });
    const [first, implied, last] = [Date.now(), undefined, Date.now()].map(
      (date) => format.formatToParts(date)[0].value,
    );
    assert.ok(implied === first || implied === last);
  },

  async 'a handle'(unit) {
    const seen = [];
    const handle = setTimeout(
      function (...args) {
        seen.push(this === handle, ...args);
      },
      unit,
      'a',
      'b',
    );
    assert.match(inspect(handle), /^Timeout \{/);
    setTimeout(assert.fail, unit).close();
    setTimeout(assert.fail, unit)[Symbol.dispose]();
    clearInterval(setTimeout(assert.fail, unit));
    clearTimeout(String(+setInterval(assert.fail, unit)));
    const cleared = setTimeout(assert.fail, unit);
    clearTimeout(cleared);
    cleared.refresh();
    await sleep(2 * unit);
    assert.deepEqual(seen, [true, 'a', 'b']);
    assert.equal(handle.hasRef(), true);
    assert.throws(() => setTimeout('code', 1), { code: 'ERR_INVALID_ARG_TYPE' });
  },

  async 'a refresh from inside the callback'(unit) {
    let calls = 0;
    const handle = setTimeout(() => ++calls < 3 && handle.refresh(), unit);
    await sleep(5 * unit);
    assert.equal(calls, 3);
  },

  async 'a refreshed interval keeps its context'(unit) {
    const [storage, seen] = [new AsyncLocalStorage(), []];
    const handle = storage.run('made', () => setInterval(() => seen.push(storage.getStore()), 2 * unit));
    await sleep(unit);
    storage.run('refreshed', () => handle.refresh());
    await sleep(5 * unit);
    clearInterval(handle);
    assert.deepEqual(seen, ['made', 'made']);
  },

  'a timer from before the test, refreshed in it': {
    before() {
      const shared = { calls: 0, handle: setTimeout(() => shared.calls++, 200) };
      return shared;
    },
    async run(unit, shared) {
      shared.handle.refresh();
      await sleep(3 * unit);
      assert.equal(shared.calls, 1);
    },
  },

  'a real timer from before the test wakes it': {
    before: () => ({ woken: sleep(300) }),
    run: (unit, { woken }) => woken,
  },

  async 'ticks, promises and immediates come before the next timer'(unit) {
    const log = [];
    setTimeout(() => {
      setImmediate(() => log.push('immediate'));
      setTimeout(() => log.push('timeout'), 0);
      Promise.resolve().then(() => log.push('promise'));
      process.nextTick(() => log.push('tick'));
    }, unit);
    await sleep(2 * unit);
    assert.deepEqual(log, ['tick', 'promise', 'immediate', 'timeout']);
  },

  async 'a loop of immediates that waits for timers'(unit) {
    let isDone = false;
    sleep(unit)
      .then(() => sleep(unit))
      .then(() => (isDone = true));
    while (!isDone) await immediate();
  },

  async 'a long job of immediates beats its guard'(unit) {
    await guard(
      (async () => {
        for (let slice = 0; slice < 2000; slice++) await immediate();
      })(),
      20 * unit,
    );
  },

  async 'a loop that waits for the date'() {
    for (const read of [Date.now, () => performance.now()]) for (const end = read() + 20; read() < end;);
  },

  'a sleep after spawnSync': takesThreeUnits(async (ms) => {
    spawnSync('true');
    await sleep(ms);
  }),
};
