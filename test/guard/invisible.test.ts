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
