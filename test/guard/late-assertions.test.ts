import { expect, test } from 'vitest';
import { describeCases } from '../support/cases.ts';
import { only, runners, runSource } from '../support/runners.ts';

describeCases(new URL('./cases/late-assertions.js', import.meta.url), runners, {
  flags: ['--late-assertion=error'],
  files: { 'invariant.cjs': `module.exports = (value) => require('node:assert').equal(value, 1);` },
});

const AFTER_TEARDOWN = `let store;
  beforeEach(() => void (store = { rows: 1 }));
  afterEach(() => {});
  test('forgets', () => {
    setTimeout(() => [assert.equal(store.rows, 1), assert.ok(store)], 20);
  });
  test('waits', () => new Promise((resolve) => setTimeout(resolve, 60)));`;

test.for(
  [
    ['mocha', []],
    ['jest', ['--observe']],
    ['node', ['--clock=virtual']],
  ].filter(([runner]) => only(runner).length > 0),
)('a late assertion is a warning, on %s with %j', async ([runner, flags]) => {
  const run = await runSource(runner, AFTER_TEARDOWN, { flags });
  expect(run, run.told).toMatchObject({ code: 0, failed: [] });
  expect(run.output).toContain('Warning in "forgets": [whenready late-assertion]');
  expect(run.output, 'a line is named once').not.toContain('So did');
  expect(run.output).toMatch(/subject\.test\.\w+:5:\d+ +late-assertion \(warning\)/);
});

test.for(only('jest', 'vitest'))('the hold says so when it lets expect.assertions pass, on %s', async (runner) => {
  const source = `
  test('counts', () => {
    expect.assertions(1);
    setTimeout(() => expect(process.pid).toBeDefined(), 10);
  });`;
  const run = await runSource(runner, source);
  expect(run, run.told).toMatchObject({ code: 0, passed: ['counts'] });
  expect(run.output).toContain('1 late-assertion (warning)');
});

test.for(only('node'))('the hold says so when it lets a subtest that nothing awaits pass, on %s', async (runner) => {
  const source = `
  test('starts one late', (t) => void setTimeout(() => t.test('late', () => {}), 20));
  test('awaits one', async (t) => {
    setTimeout(() => {}, 50);
    await t.test('awaited', () => void setTimeout(() => {}, 20));
  });`;
  expect((await runSource(runner, source, { command: false })).code).toBe(1);
  const run = await runSource(runner, source);
  expect(run.output).toContain('The subtest "late" ended after its parent had returned');
  expect(run.stderr).toMatch(/guarded, 1 late-failure \(warning\)\n +subject\.test\.mjs:2:/);
});

test.for(only('node'))('a subtest that returns in time is not cancelled for its own hold, on %s', async (runner) => {
  const source = `test('parent', (t) => void t.test('leaves a timer', () => void setTimeout(() => {}, 30)));`;
  expect((await runSource(runner, source, { command: false })).code).toBe(0);
  const run = await runSource(runner, source);
  expect(run, run.told).toMatchObject({ code: 0, stderr: expect.stringContaining('2 tests guarded, no findings') });
});
