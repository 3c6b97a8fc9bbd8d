import { describe, expect, test } from 'vitest';
import { describeCases } from '../support/cases.ts';
import { only, runners, runSource, SLEEP } from '../support/runners.ts';

describeCases(new URL('cases/late-failures.js', import.meta.url));
describeCases(new URL('cases/missing-await.js', import.meta.url));

describe.for(runners)('on %s', (runner) => {
  test('of 200 tests, concurrent where the runner can, exactly every tenth is blamed', async () => {
    const register = { vitest: 'test.concurrent', jest: 'test.concurrent' }[runner] ?? 'test';
    const args = { vitest: ['--maxConcurrency=200'], jest: ['--maxConcurrency=200'] }[runner];
    const run = await runSource(
      runner,
      `${SLEEP}
      let running = 0, mostAtOnce = 0;
      describe('crowd', ${runner === 'node' ? '{ concurrency: true }, ' : ''}() => {
        beforeEach(() => { sleep(2); });
        for (let index = 0; index < 200; index++) ${register}('test ' + index, async () => {
          mostAtOnce = Math.max(mostAtOnce, ++running);
          await sleep(${runner === 'mocha' ? 0 : 200});
          running--;
          const check = () => assert.ok(index % 10 !== 0, 'the fault of ' + index + '.');
          if (index % 20 < 10) sleep(1 + (index % 7)).then(check);
          else setTimeout(check, 1 + (index % 7));
        });
      });
      after(() => require('node:fs').writeSync(2, 'at once: ' + mostAtOnce));`,
      { args },
    );
    const guilty = Array.from({ length: 20 }, (_, index) => index * 10);
    expect(run.failed.toSorted()).toEqual(guilty.map((index) => `test ${index}`).toSorted());
    for (const index of guilty) expect(run.verdict(`test ${index}`).message).toContain(`the fault of ${index}.`);
    expect(run.passed).toHaveLength(180);
    expect(Number(/at once: (\d+)/.exec(run.output)[1])).toBeGreaterThan(runner === 'mocha' ? 0 : 20);
  });

  test('an error after the report names its owner, fails the run, and spares the running test', async () => {
    const run = await runSource(
      runner,
      `${SLEEP}
      let release;
      test('owner', () => { new Promise((resolve) => (release = resolve)).then(() => { throw new Error('overdue'); }); });
      test('bystander', async () => { release(); await sleep(50); });`,
    );
    expect(run.code).not.toBe(0);
    expect(run.verdict('bystander').status).toBe('passed');
    const report = run.output + run.tests.map(({ message }) => message).join();
    expect(report).toContain('The test "owner" had already ended');
    expect(report).toContain('overdue');
  });

  test('a tick that throws while the test is being settled fails it, and the next test runs', async () => {
    const run = await runSource(
      runner,
      `const throwAfter = (ticks) => process.nextTick(() => (ticks > 0 ? throwAfter(ticks - 1) : assert.fail('too late')));
      test('guilty', async () => { throwAfter(20); });
      test('next', async () => {});`,
    );
    expect(run).toMatchObject({ failed: ['guilty'], passed: ['next'] });
    expect(run.verdict('guilty').message).toContain('too late');
  });

  test('a long chain of promises is waited for, also where Node warns of draining it', async () => {
    const source = `test('guilty', () => {
      (async () => { for (let step = 0; step < 100; step++) await new Promise(process.nextTick); assert.fail('too late'); })();
    });
    test('next', async () => {});`;
    const run = await runSource(runner, source, { env: { NODE_PENDING_DEPRECATION: '1' } });
    expect(run).toMatchObject({ failed: ['guilty'], passed: ['next'] });
    expect(run.output).not.toContain('_tickCallback');
  });

  test('an error with no owner reaches the runner as it does without the guard', async () => {
    const source = `${SLEEP}
      let isDue = false;
      before(() => {
        const poll = setInterval(() => { if (isDue) { clearInterval(poll); throw new Error('ownerless'); } }, 5);
      });
      test('running', async () => { isDue = true; await sleep(100); });`;
    const [plain, guarded] = [await runSource(runner, source, { command: false }), await runSource(runner, source)];
    expect(guarded.code).not.toBe(0);
    expect(guarded.passed).toEqual(plain.passed);
    expect(guarded.output + guarded.tests.map(({ message }) => message).join()).toContain('ownerless');
    expect(guarded.output).not.toContain('[whenready');
  });

  test('a rejection that is handled late gets the verdict that the runner gives it', async () => {
    const source = `${SLEEP}
      test('subject', async () => {
        const refused = Promise.reject(new Error('refused'));
        await sleep(20);
        await assert.rejects(refused, /refused/);
        await sleep(5);
      });
      test('in its last line', async () => {
        const refused = Promise.reject(new Error('refused'));
        await sleep(20);
        await assert.rejects(refused, /refused/);
      });`;
    const [plain, guarded] = [await runSource(runner, source, { command: false }), await runSource(runner, source)];
    expect(guarded.code).toBe(plain.code);
  });
});

test.for(only('vitest', 'jest'))(
  'tests that only await run with no turn of the event loop between, on %s',
  async (runner) => {
    const run = await runSource(
      runner,
      `let hasTurned = false;
    before(() => { setImmediate(() => (hasTurned = true)); });
    test('first', async () => { await null; });
    test('second', async () => { assert.equal(hasTurned, false); });`,
    );
    expect(run.passed, run.output).toEqual(['first', 'second']);
  },
);

test.for(only('vitest', 'mocha'))('a test that listens for the error itself gets it, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `test('subject', async () => {
      const heard = new Promise((resolve) => process.once('unhandledRejection', resolve));
      Promise.reject(new Error('on purpose'));
      assert.equal((await heard).message, 'on purpose');
    });`,
  );
  expect(run).toMatchObject({ code: 0, passed: ['subject'] });
});

test.for(only('vitest', 'mocha', 'node'))(
  'what a test does to the listeners blinds no later one, on %s',
  async (runner) => {
    const run = await runSource(
      runner,
      `test('meddler', () => {
      const listeners = process.listeners('unhandledRejection');
      process.removeAllListeners('unhandledRejection');
      for (const listener of [...listeners, () => {}]) process.on('unhandledRejection', listener);
    });
    test('guilty', () => { Promise.resolve(1).then((value) => assert.equal(value, 2)); });`,
    );
    expect(run.verdict('guilty').message).toContain('[whenready late-failure]');
  },
);

test.for(only('mocha'))('an error after the whole run has been reported still fails it, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `test('owner', () => { setTimeout(() => { throw new Error('overdue'); }, 1200); });`,
  );
  expect(run.code).toBe(1);
  expect(run.stderr).toContain('The test "owner" had already ended');
});

test.for(only('mocha'))(
  'an error that a teardown sets off names the dropped call and that hook, on %s',
  async (runner) => {
    const client = `const signIn = async () => { await null; throw new Error('no token'); };
    exports.connect = (port) => new Promise((resolve) => require('node:net').connect(port, '127.0.0.1').once('data', resolve).on('close', () => {
      signIn();
    }));`;
    const run = await runSource(
      runner,
      `describe('first', () => {
      let server, peer;
      before((done) => { server = require('node:net').createServer((socket) => (peer = socket).write('hi')).listen(0, '127.0.0.1', done); });
      after((done) => { peer.destroy(); server.close(done); });
      test('connects', () => require('./client.cjs').connect(server.address().port));
    });
    describe('second', () => { before((done) => { setTimeout(done, 200); }); test('other', () => {}); });`,
      { files: { 'client.cjs': client } },
    );
    expect(run.told).toMatch(/"first connects" had already ended, and .*after.* had begun/);
    expect(run.told).toContain('client.cjs:3:');
  },
);
