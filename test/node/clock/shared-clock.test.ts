// --clock virtual, and configure({ clock }).
import { describe, expect, test } from 'vitest';
import { describeCases } from '../../support/cases.ts';
import { importGuarded, withClockPrelude } from '../../support/clocks.ts';
import {
  extensionOf,
  importing,
  isAtLeast,
  jestConfig,
  only,
  runFiles,
  runners,
  runSource,
  setupLines,
  SLEEP,
  withPrelude,
} from '../../support/runners.ts';

const flags = ['--clock', 'virtual'];
const HOUR = `const HOUR = 3_600_000; ${SLEEP}`;

for (const runner of runners)
  describeCases(new URL('cases/shared-clock.js', import.meta.url), [runner], {
    prelude: withClockPrelude(runner),
    flags,
  });

test.for(runners)('configure() sets the clock with only the line of config, on %s', async (runner) => {
  const source = `${importing(runner, 'configure', 'whenready')} configure({ clock: 'virtual' }); ${HOUR}
    describe('a suite', () => { before(() => sleep(HOUR)); test('sleeps', () => sleep(HOUR)); });`;
  const run = await runSource(runner, source, { command: false, ...setupLines[runner] });
  expect(run.passed, run.output).toEqual(['sleeps']);
});

test.for(runners)(
  'a comment keeps one file of two on real time, and the summary counts the other, on %s',
  async (runner) => {
    const file = (name) => `${name}.test.${extensionOf(runner)}`;
    const isReal = `assert.ok(Date.now() < ${Date.now() + 3_600_000})`;
    const run = await runFiles(
      runner,
      {
        [file('a')]: withPrelude(runner, `${HOUR} test('virtual', () => sleep(HOUR + 12 * 60_000 + 30_000));`),
        [file('b')]:
          `// @whenready-clock real\n${withPrelude(runner, `describe('b', () => { before(() => ${isReal}); test('real', () => ${isReal}); });`)}`,
      },
      { flags },
    );
    expect(run.passed.toSorted(), run.output).toEqual(['real', 'virtual']);
    expect(run.output).toContain('skipped 1h 12m of sleep');
  },
);

test.for(runners)('a failed hook says that it ran on virtual time, on %s', async (runner) => {
  const source = `describe('a suite', () => { before(async () => { throw new Error('no database'); }); test('a', () => {}); });`;
  const run = await runSource(runner, source, { flags });
  expect(run.code).toBe(1);
  expect(run.told).toMatch(/no database[^]*This ran on virtual time/);
});

test.for(runners)('a hang is explained as on real time, on %s', async (runner) => {
  const source = `${importGuarded(runner)} ${HOUR}
    guarded('hangs', { timeout: 400 }, async () => {
      require('node:timers').setTimeout(() => {}, 800).unref();
      await sleep(HOUR);
      await new Promise(() => { require('node:net').createServer().listen(0, '127.0.0.1', function () { after0 = this; }); });
    });
    let after0; test('cleans up', () => void after0.close());`;
  const { message } = (await runSource(runner, source, { flags })).verdict('hangs');
  expect(message).toMatch(/It has been waiting[^]*subject\.test\.\w+:5:[^]*This ran on virtual time/);
});

test.for(only('vitest'))(
  "the timeouts of %s's own calls stay real, and its helpers follow the clock",
  async (runner) => {
    const source = `${HOUR} test('waits', async () => {
    let isUp = false;
    setTimeout(() => (isUp = true), HOUR);
    console.log('a report is on its way');
    await new Promise(setImmediate);
    await vi.waitFor(() => assert.ok(isUp), { timeout: 2 * HOUR, interval: 60_000 });
    setTimeout(() => (isUp = false), HOUR);
    await import('./other.mjs');
    await expect.poll(() => isUp, { timeout: 2 * HOUR, interval: 60_000 }).toBe(false);
    const { clock } = require('whenready'), timers = clock.pending().length;
    const call = globalThis.__vitest_worker__.rpc.onTaskUpdate([], []);
    queueMicrotask(() => queueMicrotask(() => assert.equal(clock.pending().length, timers)));
    await call;
  });`;
    const run = await runSource(runner, source, { flags, files: { 'other.mjs': 'export {};' } });
    expect(run, run.told).toMatchObject({ code: 0, passed: ['waits'] });
  },
);

test.for(only('vitest', 'jest', 'node'))('concurrent tests on %s share the clock', async (runner) => {
  const [open, register] = runner === 'node' ? [`{ concurrency: true },`, 'test'] : ['', 'test.concurrent'];
  const source = `${HOUR} const woken = [];
    describe('together', ${open} () => {
      ${register}('last', () => sleep(2 * HOUR).then(() => assert.equal(woken.join(), 'file,first')));
      ${register}('first', () => sleep(HOUR).then(() => void woken.push('first')));
      ${register}('file', () => require('node:fs/promises').stat('.').then(() => void woken.push('file')));
    });`;
  const run = await runSource(runner, source, { flags });
  expect(run.passed, run.output).toHaveLength(3);
});

describe.for(only('mocha', 'node'))('after the last test on %s', (runner) => {
  const leave = (code) =>
    runSource(runner, `${HOUR} const leave = () => void ${code};\ntest('a', () => leave());`, { flags });

  test('a timer that keeps the process alive fires at once', async () => {
    expect(await leave(`setTimeout(console.log, HOUR, 'rang')`)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('rang'),
    });
  });

  test('so does one that the last hook starts', async () => {
    const run = await runSource(
      runner,
      `${HOUR} test('a', () => {}); after(() => void setTimeout(console.log, HOUR, 'rang'));`,
      { flags },
    );
    expect(run).toMatchObject({ code: 0, stdout: expect.stringContaining('rang') });
  });

  test('what it throws still fails the run', async () => {
    expect((await leave(`setTimeout(() => JSON.parse('{'), HOUR)`)).code).not.toBe(0);
  });
});

test.for(only('jest'))(
  'a test on %s that turns the fake timers of its config off measures its sleep',
  async (runner) => {
    const source = `${SLEEP} test('measures', async () => {
    jest.useRealTimers();
    const start = Date.now();
    await sleep(300);
    assert.ok(Date.now() - start >= 290);
  });`;
    const files = { 'package.json': jestConfig({ fakeTimers: { enableGlobally: true } }) };
    const run = await runSource(runner, source, { flags, files });
    expect(run.passed, run.told).toEqual(['measures']);
  },
);

test.for([
  ...only('jest').map((runner) => [runner, '--maxWorkers=2 --no-cache']),
  // The workers of earlier versions do not start on Node 20.
  ...(isAtLeast('mocha', '8.2') ? only('mocha') : []).map((runner) => [runner, '--parallel --jobs=2']),
  ...only('vitest').map((runner) => [runner, '--pool=threads --no-isolate --maxWorkers=1']),
])('each file that a worker of %s %s serves is on the clock', async ([runner, args]) => {
  const text = withPrelude(
    runner,
    `${HOUR} describe('a', () => { before(() => sleep(HOUR)); test('sleeps', () => sleep(HOUR)); });`,
  );
  const files = Object.fromEntries(['a', 'b', 'c'].map((name) => [`${name}.test.${extensionOf(runner)}`, text]));
  const run = await runFiles(runner, files, { flags, args: args.split(' '), report: false });
  expect(run).toMatchObject({ code: 0, stderr: expect.stringMatching(/3 tests guarded[^]*skipped (6h|5h 59m)/) });
});

describe.for(only('mocha'))('the command, on %s', (runner) => {
  test('wins over configure()', async () => {
    const source = `require('whenready').configure({ clock: 'virtual' }); ${HOUR} test('a', () => sleep(HOUR));`;
    const run = await runSource(runner, source, { flags: ['--clock', 'real'], args: ['--timeout=100', '--exit'] });
    expect(run.verdict('a').message).toContain('Timeout of 100ms');
  });

  test('refuses a clock that cannot be the default', async () => {
    const run = await runSource(runner, '', { flags: ['--clock', 'manual'] });
    expect(run).toMatchObject({ code: 2, stderr: expect.stringContaining("--clock must be one of 'real', 'virtual'") });
  });

  test('warns of a comment that it does not understand', async () => {
    const run = await runSource(runner, `\n// @whenready-clock off\ntest('a', () => {});`, { flags });
    expect(run.stderr).toContain('ignores the comment at subject.test.cjs:2:1');
  });
});

test.for(only('vitest'))('a run on %s is told of the switch once it has slept for ten seconds', async (runner) => {
  const sleeping = (count) =>
    runSource(runner, `${SLEEP} test.concurrent.for(Array(${count}).fill(0))('%#', () => sleep(250));`, {
      args: ['--maxConcurrency=99'],
    });
  expect((await sleeping(48)).stderr).toMatch(/the tests slept for \d\d\.\d s, which --clock virtual would skip/);
  expect((await sleeping(2)).stderr).not.toContain('--clock');
});
