import { expect, test } from 'vitest';
import { describeCases } from '../support/cases.ts';
import { only, runFiles, runSource, SLEEP } from '../support/runners.ts';

describeCases(new URL('cases/stubs.js', import.meta.url));
describeCases(new URL('cases/teardown.js', import.meta.url));
describeCases(new URL('cases/true-words.js', import.meta.url));

test.for(only('jest'))('an event that a test emits reaches its own listener in every file, on %s', async (runner) => {
  const source = `test.each(['unhandledRejection', 'uncaughtException'])('%s', (event) => {
    const listener = jest.fn();
    process.once(event, listener);
    process.emit(event, new Error('simulated'), Promise.resolve());
    expect(listener).toHaveBeenCalledTimes(1);
  });`;
  const run = await runFiles(runner, { 'a.test.cjs': source, 'b.test.cjs': source }, { args: ['--runInBand'] });
  expect(run, run.told).toMatchObject({ code: 0, passed: { length: 4 } });
});

test.for(only('jest'))("%s's teardown leaves Date whole for the next file", async (runner) => {
  const source = `test('reads the time', () => { expect(Date.now()).toBeGreaterThan(0); });`;
  const config = { jest: { testEnvironmentOptions: { globalsCleanup: 'on' } } };
  const files = { 'a.test.cjs': source, 'b.test.cjs': source, 'package.json': JSON.stringify(config) };
  const run = await runFiles(runner, files, { args: ['--runInBand'] });
  expect(run, run.told).toMatchObject({ code: 0, passed: { length: 2 } });
});

test.for(only('vitest'))('a test that waits is not told that it did not, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `${SLEEP} test('waits', async () => { setTimeout(() => assert.equal(1, 2)); await sleep(30); });`,
  );
  expect(run.verdict('waits').message).toContain('Work that the test started has failed, and nothing caught the error');
});

test.for(only('mocha'))('a file request that a mock answers does not use up the hold, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `const binding = process.binding('fs'), { access } = binding, requests = [];
    let hasWaited = false;
    require('whenready').configure({ settleLimit: '1m' });
    test('mocked', (done) => {
      binding.access = (...args) => setImmediate(() => args.at(-1).oncomplete(null), requests.push(args));
      require('node:fs').access('nowhere', done);
      binding.access = access;
      setTimeout(() => (hasWaited = true), 20_000).unref();
    });
    test('next', () => assert.equal(hasWaited, false));`,
  );
  expect(run.passed, run.told).toEqual(['mocked', 'next']);
});
