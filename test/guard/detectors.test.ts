// A runner's own detector of leaks says the same with the guard as without it.
import { describe, expect, test } from 'vitest';
import {
  extensionOf,
  isAtLeast,
  jestConfig,
  only,
  runFiles,
  setupLines,
  SLEEP,
  withPrelude,
} from '../support/runners.ts';

/** The guard reads the waits of a slow test. */
const CLEAN = `${SLEEP} const { once } = require('node:events');
  before(() => sleep(1)); beforeEach(() => sleep(1)); afterEach(() => {});
  test('is slow', async () => { await sleep(700); assert.ok(true); });
  test('serves', async () => {
    const server = require('node:net').createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    await once(server.close(), 'close');
  });
  test('chains', () => sleep(5).then(() => assert.ok(true)));`;

const FINDINGS = `
  test('swallowed', () => sleep(1).then(() => assert.equal(1, 2)).catch(() => {}));
  test('late', () => void setTimeout(() => assert.ok(true), 5));
  test('unreached', () => { new (require('node:events'))().on('never', () => assert.equal(Date.now(), 1)); });
  test('lets them end', () => sleep(30));`;

/** The hold would outlast the last timer. */
const LEAKS = `
  require('node:net').createServer().listen(0, '127.0.0.1');
  describe('leaks', () => {
    require('whenready').configure({ settleLimit: '20s' });
    before(() => void setInterval(() => {}, 1e5));
    test('a promise', () => void new Promise(() => {}));
    test('a long timer', () => void setTimeout(() => {}, 1e5));
    test('times out', () => new Promise(() => {}), 50);
    test('a short timer', () => void setTimeout(() => {}, 15_000));
  });`;

const fileOf = (runner, name, source) => ({ [`${name}.test.${extensionOf(runner)}`]: withPrelude(runner, source) });

const detectors = {
  jest: {
    args: ['--detectOpenHandles', '--forceExit'],
    read: (output) => [...output.matchAll(/^ {2}● {2}[^]*?(?:\n +at .*)+/gm)],
  },
  vitest: {
    args: ['--detectAsyncLeaks'],
    read: (output) => [...output.matchAll(/^\S+ leaking in [^]*?(?:\n ❯ .*)+/gm)],
  },
};

const withDetector = only('jest', 'vitest').filter((runner) => runner === 'jest' || isAtLeast(runner, '4.1'));

describe.concurrent.for(withDetector)('the open handles that %s lists', (runner) => {
  const { args, read } = detectors[runner];
  async function run(files, options = {}) {
    const { output } = await runFiles(runner, files, { args, report: false, ...options });
    const leaks = read(output).map(([text]) => text);
    return { output, leaks: leaks.sort() };
  }

  test('are none for a clean file, with or without findings', async () => {
    const files = fileOf(runner, 'a', CLEAN + FINDINGS);
    const { output, leaks } = await run({ ...files, ...setupLines[runner].files }, { command: false });
    expect(output).toContain('[whenready swallowed-failure]');
    expect(leaks).toEqual([]);
  });

  test('are those of a plain run, frame for frame', async () => {
    const files = fileOf(runner, 'a', CLEAN + FINDINGS + LEAKS);
    const [plain, guarded] = [await run(files, { command: false }), await run(files)];
    expect(plain.leaks.filter((text) => /^\W*Timeout/.test(text))).toHaveLength(3);
    expect(guarded.leaks).toEqual(plain.leaks);
    expect(guarded.output).toMatch(/guarded, 1 swallowed-failure, 1 unreached-assertion/);
    expect(guarded.output).toMatch(/\d tests? not held for work in flight/);
  });
});

test.concurrent.for(only('jest'))('%s --detectLeaks fails the files that it fails in a plain run', async (runner) => {
  const files = {
    ...fileOf(runner, 'clean', `${SLEEP} test('sleeps', () => sleep(10));`),
    ...fileOf(runner, 'findings', SLEEP + FINDINGS),
    ...fileOf(
      runner,
      'timer',
      `require('whenready').configure({ settleLimit: '20s' });
      test('leaves a timer', () => void setTimeout(() => {}, 15_000));`,
    ),
  };
  for (const command of [false, true]) {
    const args = ['--detectLeaks', '--runInBand', '--forceExit'];
    const { output } = await runFiles(runner, files, { args, command, report: false });
    const leaking = [...output.matchAll(/FAIL \S*?(\w+)\.test.*\n.*\n\n.*EXPERIMENTAL FEATURE/g)];
    expect(
      leaking.map(([, name]) => name),
      output,
    ).toEqual(['timer']);
  }
});

test.concurrent.for(only('mocha'))('%s --check-leaks blames what it blames in a plain run', async (runner) => {
  const files = fileOf(
    runner,
    'a',
    `${CLEAN.replace('700', '1')}
    describe('with a hook', () => { afterEach(() => {}); test('leaks', () => void (globalThis.first = 1)); });
    describe('tidied up', () => { afterEach(() => void delete globalThis.second); test('leaks for a while', () => void (globalThis.second = 1)); });
    describe('failing', () => { test('leaks and fails', () => { globalThis.third = globalThis.fourth = 1; throw new Error('own'); }); });
    describe('with a leaking hook', () => { afterEach(() => void (globalThis.fifth = 1)); test('is innocent', () => {}); });
    describe('retried', function () { this.retries(1); let tries = 0;
      test('leaks beside a finding', () => { globalThis.sixth = 1; try { assert.ok(tries++); } catch {} }); });`,
  );
  const [plain, guarded] = await Promise.all(
    [false, true].map(async (command) => {
      const { code, tests } = await runFiles(runner, files, { args: ['--check-leaks'], command });
      return { code, tests: tests.map(({ name, status, message }) => [name, status, message.split('\n')[0]]) };
    }),
  );
  expect(plain.tests.filter(([, , message]) => message.includes('global leak')).length).toBeGreaterThanOrEqual(5);
  expect(guarded).toEqual(plain);
});

test.concurrent.for(only('jest'))(
  '%s --detectLeaks passes a first file, for which Babel loads after us',
  async (runner) => {
    const files = fileOf(runner, 'a', `${SLEEP} test('sleeps', () => sleep(10));`);
    const babel = { plugins: ['@babel/plugin-syntax-jsx'] };
    files['package.json'] = jestConfig({ transform: { '\\.test\\.cjs$': ['babel-jest', babel] } });
    const run = await runFiles(runner, files, { args: ['--detectLeaks', '--no-cache'], report: false });
    expect(run.code, run.output).toBe(0);
  },
);
