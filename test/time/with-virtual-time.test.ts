import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import net from 'node:net';
import { describe, expect, test, vi } from 'vitest';
import { cancelAfter, clock, configure, consistently, failAfter, runWithTimeout, withVirtualTime } from 'whenready';
import { test as guarded } from 'whenready/vitest';
import { runScript } from '../support/project.ts';
import { errorOf, never, sleep } from '../support/promises.ts';

const HOUR = 3_600_000;
const NEW_YEAR = Date.parse('2030-01-01T00:00:00Z');
const manual = { mode: 'manual' };

describe('withVirtualTime', () => {
  test('gives the result of its body, and passes on what that throws', async () => {
    expect(await withVirtualTime(() => sleep(HOUR, 'late'))).toBe('late');
    expect(await withVirtualTime(() => 7)).toBe(7);
    await expect(withVirtualTime(() => JSON.parse('{'))).rejects.toThrow(SyntaxError);
    await expect(withVirtualTime(() => Promise.reject(undefined))).rejects.toBeUndefined();
  });

  test.for([new Date(NEW_YEAR), NEW_YEAR, '2030-01-01T00:00:00Z'])('starts at %j', async (now) => {
    expect(await withVirtualTime(() => sleep(1).then(Date.now), { now })).toBe(NEW_YEAR + 1);
  });

  test('keeps concurrent clocks apart, and real time beside them', async () => {
    const walk = (step) => async () => {
      for (let round = 0; round < 20; round++) await sleep(step).then(() => new Promise(setImmediate));
      return Date.now();
    };
    const start = Date.now();
    const [fast, slow, real] = await Promise.all([
      withVirtualTime(walk(HOUR), { now: NEW_YEAR }),
      withVirtualTime(walk(10), { now: 0 }),
      walk(2)(),
    ]);
    expect([fast, slow]).toEqual([NEW_YEAR + 20 * HOUR, 200]);
    expect(real - start).toSatisfy((elapsed) => elapsed >= 20 && elapsed < HOUR);
  });

  test('gives a nested call a clock of its own, which starts at the outer date', async () => {
    const body = async () => {
      const outerTimer = vi.fn();
      setTimeout(outerTimer, HOUR);
      const inner = await withVirtualTime(() => sleep(24 * HOUR).then(Date.now));
      expect(inner).toBe(NEW_YEAR + 24 * HOUR);
      expect(outerTimer).not.toHaveBeenCalled();
      expect(Date.now() - NEW_YEAR).toBeLessThan(HOUR);
    };
    await withVirtualTime(body, { now: NEW_YEAR });
  });

  test('lets an inner body wait for an outer timer', async () => {
    const result = withVirtualTime(() => {
      const outer = sleep(HOUR, 'woken');
      return withVirtualTime(() => outer);
    });
    expect(await result).toBe('woken');
  });

  test('rejects for a timer that throws, and the next clock is sound', async () => {
    const thrown = new Error('from a timer');
    const result = withVirtualTime(async () => {
      setTimeout(() => assert.ifError(thrown), HOUR);
      await sleep(2 * HOUR);
    });
    await expect(result).rejects.toThrow('from a timer');
    expect(await withVirtualTime(() => sleep(HOUR, 'sound'))).toBe('sound');
  });

  test('goes on after a throw that the test listens for', async () => {
    const heard = await withVirtualTime(async () => {
      const error = once(process, 'uncaughtException');
      setTimeout(() => JSON.parse('{'), HOUR);
      await sleep(2 * HOUR);
      return (await error)[0];
    });
    expect(heard).toBeInstanceOf(SyntaxError);
  });

  test('rejects for a leftover that fails, with the very error', async () => {
    const thrown = new Error('an hour late');
    expect(await errorOf(withVirtualTime(() => void sleep(HOUR).then(() => Promise.reject(thrown))))).toBe(thrown);
  });

  test('loses none of several failures', async () => {
    const fail = (message) => void sleep(HOUR).then(() => Promise.reject(new Error(message)));
    const error = await errorOf(withVirtualTime(() => ['first', 'second'].forEach(fail)));
    expect(error.errors.map(({ message }) => message)).toEqual(['first', 'second']);
  });

  test('names every line that waits when the body is stuck', async () => {
    const helper = async () => await never();
    const { message } = await errorOf(
      withVirtualTime(async () => {
        await sleep(HOUR);
        await helper();
      }),
    );
    expect(message).toMatch(/Waiting at test.time.with-virtual-time.test.ts:\d+:\d+: await helper\(\);/);
    expect(message).toContain('await never()');
    expect(message).not.toContain('await sleep');
  });

  test("is stuck although an unref'd interval runs", async () => {
    const result = withVirtualTime(() => (setInterval(() => {}, 1000).unref(), never()));
    await expect(result).rejects.toThrow(/stuck: no timer other than unref'd intervals/);
  });

  test('is not stuck while real I/O might wake it', async () => {
    const server = net.createServer((socket) => socket.end()).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const visit = sleep(400).then(() => net.connect(server.address().port, '127.0.0.1').resume());
    await expect(withVirtualTime(() => once(server, 'connection'))).resolves.toHaveLength(1);
    await visit;
    await once(server.close(), 'close');
  });

  test("lets Vitest's own imports and polls finish", async () => {
    await withVirtualTime(async () => {
      expect(await failAfter('1h', import('../support/cases.ts'))).toHaveProperty('readCases');
      expect(await failAfter('1h', vi.importActual('../support/types.ts'))).toHaveProperty('typeErrors');
      let isUp = false;
      setTimeout(() => (isUp = true), HOUR);
      await vi.waitUntil(() => isUp, { timeout: 30_000 });
    });
  });

  test('counts the time limits on its clock, beyond the longest timer too', async () => {
    const body = async () => {
      expect(await runWithTimeout('30d', never(), { fallback: 'none' })).toBe('none');
      expect(Date.now()).toBe(30 * 24 * HOUR);
      expect(await cancelAfter('2h', sleep(HOUR, 'in time'))).toBe('in time');
      await expect(failAfter('1h', sleep(2 * HOUR))).rejects.toThrow('within the 1h');
      await consistently(() => true, { timeout: '1h', interval: '1m' });
    };
    await withVirtualTime(body, { now: 0 });
  });

  test.for([
    [() => withVirtualTime(sleep(0)), TypeError, 'body must be a function'],
    [() => withVirtualTime(() => {}, { now: 'soon' }), RangeError, 'options.now must be a valid Date'],
    [() => withVirtualTime(() => {}, { now: new Date(NaN) }), RangeError, 'but got Invalid Date'],
    [() => withVirtualTime(() => {}, { now: null }), TypeError, 'options.now'],
    [() => withVirtualTime(() => {}, { mode: 'real' }), RangeError, "options.mode must be one of 'virtual', 'manual'"],
    [() => withVirtualTime(() => {}, { date: 0 }), TypeError, '{ now, mode }'],
    [() => clock.advance(-1), RangeError, 'duration must be'],
    [() => clock.advance(Infinity), RangeError, 'duration must be finite'],
    [() => clock.setDate(Infinity), RangeError, 'date must be a valid Date'],
    [() => clock.hold(7), TypeError, 'work must be a promise or a function'],
    [() => clock.pending(), Error, 'clock.pending() needs a virtual clock'],
    [() => configure({ quietWindow: '1 s' }), RangeError, 'quietWindow must be'],
    [() => configure({ timerLimit: 0.5 }), RangeError, 'timerLimit must be'],
  ])('refuses %s', ([call, ErrorClass, text]) => {
    expect(call).toThrow(ErrorClass);
    expect(call).toThrow(text);
  });
});

describe('clock', () => {
  guarded('advance fires what is due, and what that starts in time', { clock: 'manual' }, async () => {
    const [log, start] = [[], Date.now()];
    const note = () => log.push(Date.now() - start);
    sleep(10)
      .then(note)
      .then(() => readFile('package.json'))
      .then(() => sleep(20))
      .then(note);
    const last = setTimeout(note, 31);
    await clock.advance(30);
    expect(log).toEqual([10, 30]);
    expect(Date.now() - start).toBe(30);
    clearTimeout(last);
  });

  guarded('advance stops at its time on a clock that jumps', { clock: 'virtual' }, async () => {
    const callback = vi.fn();
    setTimeout(callback, 300);
    await clock.advance(299);
    expect(callback).not.toHaveBeenCalled();
    await clock.advance(1);
    expect(callback).toHaveBeenCalledOnce();
  });

  guarded('settle waits for real work while time stands still', { clock: 'virtual' }, async () => {
    const [start, log] = [Date.now(), []];
    setTimeout(() => log.push('timer'), 1);
    readFile('package.json').then(() => setImmediate(() => log.push('file')));
    await clock.settle();
    expect([log, Date.now()]).toEqual([['file'], start]);
  });

  test('hold lets time pass only at the real rate', async () => {
    const unseen = sleep(150, 'unseen');
    const body = async () => {
      const ticks = vi.fn();
      setTimeout(ticks, 5);
      expect(await failAfter('1h', clock.hold(unseen))).toBe('unseen');
      await clock.hold(() => sleep(20));
      expect(ticks).toHaveBeenCalledOnce();
      await expect(clock.hold(() => JSON.parse('{'))).rejects.toThrow(SyntaxError);
      await sleep(HOUR);
    };
    await withVirtualTime(body);
  });

  guarded('setDate moves the date and nothing else', { clock: 'manual' }, async () => {
    const [mark, callback] = [performance.now(), vi.fn()];
    setTimeout(callback, 10);
    clock.setDate(NEW_YEAR);
    await clock.advance(9);
    expect([Date.now(), performance.now() - mark]).toEqual([NEW_YEAR + 9, 9]);
    expect(callback).not.toHaveBeenCalled();
  });

  guarded('pending lists the timers, soonest first', { clock: 'manual' }, async () => {
    setInterval(() => {}, 500).unref();
    setTimeout(() => {}, 200);
    clearTimeout(setTimeout(() => {}, 100));
    await clock.advance(50);
    const site = expect.stringMatching(/^test.time.with-virtual-time.test.ts:\d+:5$/);
    expect(clock.pending()).toEqual([
      { kind: 'timeout', dueIn: 150, hasRef: true, site },
      { kind: 'interval', dueIn: 450, hasRef: false, site },
    ]);
  });

  test('the controls that a body is given stay with its clock', async () => {
    const outer = await withVirtualTime(
      async (outer) => {
        await withVirtualTime(() => outer.advance(5), manual);
        expect(Date.now()).toBe(5);
        return outer;
      },
      { ...manual, now: 0 },
    );
    expect(() => outer.settle()).toThrow('this one has already ended');
  });
});

describe('with no runner and no register', () => {
  const prelude = `import { withVirtualTime } from 'whenready'; const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));`;

  test('code with no scope shares the one clock, and gets its timers back', async () => {
    const { output } = await runScript(`${prelude}
      const jobs = new EventTarget();
      let wake;
      new Promise((resolve) => (wake = resolve)).then(async () => {
        await sleep(3_600_000);
        setTimeout(() => console.log('back on real time'), 5);
        jobs.dispatchEvent(new Event('done'));
      });
      await withVirtualTime(() => new Promise((resolve) => (jobs.addEventListener('done', resolve), wake())));
      console.log('ended');`);
    expect(output.split('\n').sort()).toEqual(['', 'back on real time', 'ended']);
  });

  test('a stuck body rejects instead of ending the process, and an idle clock sleeps', async () => {
    const { output } = await runScript(`${prelude}
      const turns = () => performance.nodeTiming.uvMetricsInfo.loopCount;
      const real = sleep(600);
      const before = turns();
      await withVirtualTime((clock) => clock.hold(real));
      console.log(turns() - before < 100);
      await withVirtualTime(() => new Promise(() => {})).catch(({ message }) => console.log(message));`);
    expect(output).toMatch(/^true\nThe test is stuck.*\nWaiting at script.mjs:7:/);
  });

  test('fired and cleared timers are not retained', async () => {
    const source = `${prelude}
      const heap = () => (gc(), process.memoryUsage().heapUsed);
      const run = async (rounds) => {
        for (let round = 0; round < rounds; round++) await sleep(1).then(clearTimeout.bind(null, setTimeout(() => {}, 1e9)));
        return heap();
      };
      console.log(await withVirtualTime(async () => -(await run(5000)) + (await run(1_000_000)) < 2e6));`;
    expect((await runScript(source, { NODE_OPTIONS: '--expose-gc' })).output).toBe('true\n');
  });
});
