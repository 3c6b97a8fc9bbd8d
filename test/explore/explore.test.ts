import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { allow, eventually, explore, futureValue, slowed, succeed } from 'whenready';
import { runScript } from '../support/project.ts';
import { errorOf, sleep } from '../support/promises.ts';
import { importing, runners, runSource } from '../support/runners.ts';

class Store {
  #values = new Map();
  async get(key) {
    return this.#values.get(key) ?? 0;
  }
  async set(key, value) {
    this.#values.set(key, value);
  }
  peek(key) {
    return this.#values.get(key);
  }
}

const increment = async (store) => store.set('n', (await store.get('n')) + 1);

/** The read is only stale if the write takes effect late. */
async function forgetsToWait() {
  const store = slowed(new Store());
  void store.set('name', 'Ada');
  expect(await store.get('name')).toBe('Ada');
}

async function messageOf(body, options) {
  allow('swallowed-failure');
  return (await errorOf(explore(body, options))).message;
}

const replayIn = (message) => /replay: '(.*)'/.exec(message)[1];

test('a lost update fails with its own error, its diff and a timeline of calls with their lines', async () => {
  const error = await errorOf(
    explore(async () => {
      const store = slowed(new Store());
      await Promise.all([increment(store), increment(store)]);
      expect(store.peek('n')).toBe(2);
    }),
  );
  expect(error).toMatchObject({ actual: 1, expected: 2 });
  expect(error.message).toMatch(
    /no call late[^]*#2 get\('n'\) answers 0 +test.explore.explore.test.ts:21:[^]*expected 1 to be 2/,
  );
});

test('the same service passes once it takes a lock', async () => {
  const body = async () => {
    const store = slowed(new Store());
    let lock = Promise.resolve();
    await Promise.all([1, 2].map(() => (lock = lock.then(() => increment(store)))));
    expect(store.peek('n')).toBe(2);
  };
  expect(await explore(body)).toBe(succeed);
});

test('a call may take effect late, and the same code gives the same result', async () => {
  const message = await messageOf(forgetsToWait);
  expect(message).toMatch(/with 1 delay:[^]*get\('name'\) takes effect [^]*set\('name', 'Ada'\) takes effect, late/);
  expect(await messageOf(forgetsToWait)).toBe(message);
});

test('a call may answer late', async () => {
  const message = await messageOf(async () => {
    let [shown, version] = [0, 0];
    const load = slowed(async () => ++version);
    await Promise.all([1, 2].map(async () => (shown = await load())));
    expect(shown).toBe(2);
  });
  expect(message).toContain('answers 1, late');
});

test("a call may lose to the body's own timer, but not to patience", async () => {
  const load = slowed(async function load() {});
  const message = await messageOf(async () =>
    expect(await Promise.race([load(), sleep(5000).then(() => 'timeout')])).toBe(undefined),
  );
  expect(message).toMatch(/5s +a timer of 5s fires/);
  await explore(async () => {
    let isLoaded = false;
    await Promise.all([futureValue(load()).then(() => (isLoaded = true)), eventually(() => isLoaded)]);
  });
});

test('one delay is found among many calls, and made as short as it can be', async () => {
  const message = await messageOf(async () => {
    const store = slowed(new Store());
    void store.set('ready', true);
    for (let round = 0; round < 40; round++) {
      const isReady = await store.get('ready');
      if (round >= 30) expect(isReady).toBe(true);
    }
  });
  expect(message).toMatch(
    /with 1 delay:[^]*held back[^]*more events[^]*#32 get\('ready'\) takes effect[^]*takes effect, late/,
  );
});

test('a deadlock and an uncaught error are failures', async () => {
  const ping = slowed(async function ping() {});
  const stuck = async () => {
    let wake;
    await Promise.all([ping().then(() => new Promise((resolve) => (wake = resolve))), ping().then(() => wake?.())]);
  };
  expect(await messageOf(stuck)).toMatch(/with 1 delay[^]*The test is stuck/);
  const uncaught = async () => {
    let connection = { send() {} };
    void ping().then(() => connection.send());
    await ping();
    connection = undefined;
  };
  expect(await messageOf(uncaught)).toMatch(/with 1 delay[^]*reading 'send'/);
});

test('a small space is searched whole, each order once', async () => {
  const factorial = (n) => (n <= 1 ? 1 : n * factorial(n - 1));
  await fc.assert(
    fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 2 }), { minLength: 1, maxLength: 2 }), async (lengths) => {
      const orders = [];
      const body = async () => {
        const order = [];
        const note = slowed(async (task) => void order.push(task));
        const run = async (length, task) => {
          while (length-- > 0) await note(task).then(() => order.push(task));
        };
        await Promise.all(lengths.map(run));
        orders.push(order.join(''));
      };
      await explore(body, { runs: Infinity });
      const events = lengths.map((length) => 2 * length);
      const count = events.reduce((ways, each) => ways / factorial(each), factorial(events.reduce((a, b) => a + b)));
      // The first order runs twice.
      expect([new Set(orders).size, orders.length]).toEqual([count, count + 1]);
    }),
    { seed: 1, numRuns: 12 },
  );
});

test('runs bounds the search', async () => {
  const body = vi.fn(() => Promise.all([1, 2, 3, 4].map(slowed(async () => {}))));
  await explore(body, { runs: 10 });
  expect(body).toHaveBeenCalledTimes(11);
});

describe('replay', () => {
  test('gives the failure again in one run', async () => {
    const replay = replayIn(await messageOf(forgetsToWait));
    const body = vi.fn(forgetsToWait);
    expect(await messageOf(body, { replay })).toMatch(/replayed an order that fails, with 1 delay[^]*late/);
    expect(body).toHaveBeenCalledOnce();
  });

  test('opens a value of format 1', async () => {
    expect(await messageOf(forgetsToWait, { replay: 'v1:0.1,1.0:u5uzcl:' })).toContain('takes effect, late');
  });

  test('says when the body has changed', async () => {
    const replay = replayIn(await messageOf(forgetsToWait));
    expect(await messageOf(() => increment(slowed(new Store())), { replay })).toContain('no longer makes the calls');
  });

  test.for([
    ['nonsense', RangeError, "but got 'nonsense'"],
    ['v2:1', RangeError, 'a later version'],
    [7, TypeError, 'but got 7'],
  ])('refuses %s', ([replay, ErrorClass, text]) => {
    expect(() => explore(() => {}, { replay })).toThrow(ErrorClass);
    expect(() => explore(() => {}, { replay })).toThrow(text);
  });
});

test('a body with nothing to vary, and one that does not repeat itself, are errors', async () => {
  expect(await messageOf(() => increment(new Store()))).toContain('nothing to vary');
  const shared = slowed(new Store());
  expect(await messageOf(async () => expect(await increment(shared).then(() => shared.peek('n'))).toBe(1))).toContain(
    'does not repeat itself',
  );
  let calls = 0;
  expect(await messageOf(() => Promise.all(Array.from({ length: ++calls }, () => shared.get('n'))))).toContain(
    'does not repeat itself',
  );
});

test('a body that never stops calling is an error', async () => {
  const call = slowed(async () => {});
  const body = async () => {
    for (;;) await call();
  };
  expect(await messageOf(body)).toContain('never ends');
}, 30_000);

test('a body that polls for a late call ends', async () => {
  const body = async () => {
    const store = slowed(new Store());
    void store.set('ready', true);
    while (!(await store.get('ready')));
  };
  expect(await explore(body, { runs: 5 })).toBe(succeed);
});

describe('slowed', () => {
  test('passes calls on outside explore', () => {
    const store = slowed(new Store());
    void store.set('n', 1);
    expect([store.peek('n'), store instanceof Store, store.get === store.get]).toEqual([1, true, true]);
    expect(slowed(new Map([[1, 2]])).get(1)).toBe(2);
  });

  test.for([
    ['a plain function that gives a promise', (set) => ({ set: (value) => Promise.resolve(set(value)) })],
    ['a frozen object', (set) => Object.freeze({ set: async (value) => set(value) })],
    ['a mock', (set) => ({ set: vi.fn(async (value) => set(value)) })],
  ])('puts off the effect of %s, also in a replay', async ([, make]) => {
    const body = async () => {
      let last;
      const cell = slowed(make((value) => (last = value)));
      await Promise.all([cell.set(1), cell.set(2)]);
      expect(last).toBe(2);
    };
    const message = await messageOf(body);
    expect(message).toContain('set(1) takes effect, late');
    expect(await messageOf(body, { replay: replayIn(message) })).toContain('set(1) takes effect, late');
  });

  test('keeps this, and rejections', async () => {
    const owner = {
      fail: slowed(async function () {
        throw this;
      }),
    };
    await explore(() => expect(owner.fail()).rejects.toBe(owner));
  });

  test('refuses what it cannot slow', () => {
    expect(() => slowed(7)).toThrow('target must be a function or an object, but got 7.');
    expect(() => slowed(Promise.resolve())).toThrow('Pass the function that makes the promise.');
    expect(() => explore(() => {}, { runs: 0 })).toThrow(RangeError);
  });
});

test('it works with no runner', async () => {
  const { output } = await runScript(`import { explore, slowed } from 'whenready';
    const log = [], note = slowed(async (n) => void log.push(n));
    await explore(async () => { log.length = 0; await Promise.all([note(1), note(2)]); if (log[0] !== 1) throw new Error('swapped'); })
      .catch((error) => console.log(error.message));`);
  expect(output).toMatch(/with 1 delay[^]*swapped/);
});

test.for(runners)('on %s, only the guilty tests fail', async (runner) => {
  const run = await runSource(
    runner,
    `${importing(runner, 'explore, slowed', 'whenready')}
    const order = async () => { const log = [], note = slowed(async (n) => void log.push(n)); await Promise.all([note(1), note(2)]); return log; };
    test('steady', () => explore(async () => assert.equal((await order()).length, 2)));
    test('racy', () => explore(async () => assert.equal((await order())[0], 1)));
    test('dropped', () => void explore(order));`,
    { flags: ['--clock', runner === 'mocha' ? 'virtual' : 'real'] },
  );
  expect(run.passed, run.told).toEqual(['steady']);
  expect(run.verdict('racy').message).toMatch(/explore\(\) found an order[^]*late +subject.test.\w+:2:/);
  expect(run.verdict('racy').message).not.toContain('swallowed');
  expect(run.verdict('dropped').message).toContain('[whenready missing-await]');
});
