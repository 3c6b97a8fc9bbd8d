// Under --clock virtual a red run stays red, and a runner's search for leaks finds what it finds without us.
import { describe, expect, test } from 'vitest';
import {
  extensionOf,
  importing,
  only,
  runFiles,
  runners,
  runSource,
  SLEEP,
  withPrelude,
} from '../../support/runners.ts';

const flags = ['--clock', 'virtual'];
const HOUR = `const HOUR = 3_600_000; ${SLEEP}`;
const THROW = `() => JSON.parse('left over')`;

test.for(only('jest'))('%s stays for the timers of its last file, without the wait', async (runner) => {
  const source = `${HOUR} test('leaves timers', () => {
    setTimeout(() => console.log('late'), HOUR);
    setTimeout(() => { try { require('./other.cjs'); } catch {} }, 2 * HOUR);
    setTimeout(() => setTimeout(${THROW}, HOUR), 3 * HOUR);
  });`;
  const run = await runSource(runner, source, { flags, files: { 'other.cjs': '' } });
  expect(run.output).toMatch(/Cannot log after tests are done[^]*torn down[^]*"left over" is not valid JSON/);
  expect(run.code).not.toBe(0);
});

test.for(only('mocha'))('after the last test on %s, only what keeps the process alive is hurried', async (runner) => {
  const source = `${HOUR} test('leaves timers', () => {
    for (let index = 0; index < 2000; index++) setTimeout(() => {}, HOUR + index * 1000);
    const far = setTimeout(${THROW}, 9 * HOUR);
    setTimeout(() => console.log('cleared', clearTimeout(far)), 2 * HOUR);
    setTimeout(${THROW}, 3 * HOUR).unref();
  });`;
  expect(await runSource(runner, source, { flags })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching('cleared'),
  });
});

describe('a timer fires while a later test sleeps', () => {
  // Each of these ends its process or worker with the last test, so only the sleep gives the timer its time.
  test.for([
    ...only('jest').map((runner) => [runner, '--runInBand --forceExit']),
    ...only('vitest').map((runner) => [runner, '--no-isolate --maxWorkers=1']),
  ])('in a later file, on %s %s', async ([runner, args]) => {
    const text = withPrelude(
      runner,
      `${HOUR} const { existsSync, writeFileSync } = require('node:fs');
      test('leaves a timer, or sleeps', () => {
        if (existsSync('left')) return sleep(2 * HOUR);
        writeFileSync('left', '');
        setTimeout(${THROW}, HOUR);
      });`,
    );
    const files = Object.fromEntries(['a', 'b'].map((name) => [`${name}.test.${extensionOf(runner)}`, text]));
    const run = await runFiles(runner, files, { flags, args: args.split(' '), report: false });
    expect(run).toMatchObject({ code: 1, output: expect.stringContaining('"left over" is not valid JSON') });
  });

  test.for(only('mocha'))('after a test that kept real time, on %s --exit', async (runner) => {
    const source = `${HOUR}
      // @whenready-clock real
      test('leaves a timer', () => void setTimeout(${THROW}, HOUR));
      test('sleeps less', () => sleep(HOUR / 2).then(() => console.log('half way')));
      test('sleeps more', () => sleep(HOUR));`;
    const run = await runSource(runner, source, { flags, args: ['--exit'], report: false });
    expect(run.code).not.toBe(0);
    expect(run.stdout).toMatch(/✔ sleeps less[^]*"left over" is not valid JSON/);
  });
});

describe("a runner's search for leaks", () => {
  const source = `${SLEEP}
    test('ends its timers', async () => {
      await sleep(700);
      await require('node:timers/promises').setTimeout(10);
      clearTimeout(setTimeout(() => {}, 5000).refresh());
      await new Promise((resolve) => { const timer = setInterval(() => resolve(clearInterval(timer)), 5); });
    });
    test('leaves some', async () => {
      setTimeout(() => {}, 60_000).unref();
      setTimeout(() => {}, 60_000);
      await new Promise((resolve) => setTimeout(() => resolve(setInterval(() => {}, 60_000)), 5));
      await sleep(20);
    });`;

  test.for([
    ...only('jest').map((runner) => [runner, '--detectOpenHandles --forceExit', /^ +● +(\S+)$[^]*?> +(\d+) \|/gm]),
    ...only('vitest').map((runner) => [runner, '--detectAsyncLeaks', /^(\S+) leaking in[^]*?\.mjs:(\d+):/gm]),
  ])('on %s %s finds the same as without us', async ([runner, args, leak]) => {
    const options = { args: args.split(' '), report: false };
    const runs = [
      runSource(runner, source, { ...options, command: false }),
      runSource(runner, source, options),
      runSource(runner, source, { ...options, flags }),
    ];
    const [plain, guarded, virtual] = (await Promise.all(runs)).map(({ output }) =>
      [...output.matchAll(leak)].map(([, type, line]) => `${type} ${line}`),
    );
    expect(plain).toEqual(expect.arrayContaining(['Timeout 10', 'Timeout 11']));
    expect({ guarded, virtual }).toEqual({ guarded: plain, virtual: plain });
  });
});

describe('a step that sleeps past its timeout passes, and the summary says so', () => {
  const limited = (runner, call, body, timeout) =>
    ({
      mocha: `${call}function () { this.timeout(${timeout}); return ${body}; });`,
      node: call.startsWith('test')
        ? `${call}{ timeout: ${timeout} }, () => ${body});`
        : `${call}() => ${body}, { timeout: ${timeout} });`,
    })[runner] ?? `${call}() => ${body}, ${timeout});`;

  test.for(runners)('%s', async (runner) => {
    const source = [
      HOUR,
      limited(runner, `test('oversleeps', `, 'sleep(HOUR)', 20_000),
      limited(runner, `test('sleeps within it', `, 'sleep(HOUR)', 2 * 3_600_000),
      `describe('a suite', () => {`,
      limited(runner, 'afterEach(', 'sleep(2 * HOUR)', 30_000),
      `test('has a slow hook', () => {}); });`,
    ].join('\n');
    const run = await runSource(runner, source, { flags });
    expect(run.code).toBe(0);
    expect(run.output.match(/would time out on real time: .*/g)).toEqual([
      expect.stringMatching(/the test "oversleeps" at \S+:\d+:\d+ takes 1h.*, and its timeout is 20.0 s$/),
      expect.stringMatching(
        /an afterEach hook of the test ".*has a slow hook".* takes 2h.*, and its timeout is 30.0 s$/,
      ),
    ]);
  });

  test.for(only('node'))('so does a suite or a file of %s', async (runner) => {
    const source = `${HOUR} describe('slow', { timeout: 1.5 * HOUR }, () => {
      test('first', () => sleep(HOUR));
      test('second', () => sleep(HOUR));
    });
    describe('quick', { timeout: 1.5 * HOUR }, () => void test('third', () => sleep(HOUR)));`;
    const run = await runSource(runner, source, { flags, args: [`--test-timeout=${2.5 * 3_600_000}`] });
    expect(run.code).toBe(0);
    expect(run.output.match(/would time out on real time: .*/g)).toEqual([
      expect.stringMatching(/the suite "slow" at subject\S+ takes 2h/),
      expect.stringMatching(/the file subject\S+ takes 3h/),
    ]);
  });
});

test.for(only('mocha', 'node'))('a poll for a daemon that a command has left is real, on %s', async (runner) => {
  const source = `${SLEEP} ${importing(runner, 'execSync', 'node:child_process')}
    before(() => void execSync('(sleep 0.3; touch up) >/dev/null 2>&1 &'));
    test('polls', async () => {
      for (let tries = 0; !require('node:fs').existsSync('up'); await sleep(1000)) assert.ok(++tries < 20);
    }).timeout?.(0);`;
  const run = await runSource(runner, source, { flags });
  expect(run, run.told).toMatchObject({ code: 0, passed: ['polls'] });
});
