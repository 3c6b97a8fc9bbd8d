import { expect, test } from 'vitest';
import { only, runners, runSource } from '../support/runners.ts';

// The guard words a finding with `findLastIndex`, which no runner needs. Jest's sandbox has prototypes of its own.
const SABOTAGE = `const { prototype } = require('node:vm').runInThisContext('Array'), { findLastIndex } = prototype;
  const sabotage = () => (prototype.findLastIndex = () => { throw new Error('sabotaged'); });
  const repair = () => void (prototype.findLastIndex = findLastIndex);`;

test.for(runners)("a throw inside the guard fails the run, and keeps the test's own error, on %s", async (runner) => {
  const run = await runSource(
    runner,
    `${SABOTAGE}
    test('guilty', () => { sabotage(); setTimeout(() => { throw new Error('its own error'); }, 5); });
    test('next', repair);`,
  );
  expect(run, run.told).toMatchObject({ failed: expect.arrayContaining(['guilty']), passed: ['next'] });
  expect(run.verdict('guilty').message).toContain('its own error');
  expect(run.told).toMatch(/\[whenready fault] .*sabotaged/);
});

test.for(runners)('it fails a run in which every test passes, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `${SABOTAGE}
    test('unreached', () => { sabotage(); [].forEach((row) => assert.ok(row)); });
    test('next', repair);`,
  );
  expect(run, run.told).toMatchObject({ code: 1, passed: ['unreached', 'next'] });
  expect(run.stderr).toContain('2 tests guarded');
  expect(run.stderr).toContain('the guard itself failed');
});

// Jest itself cannot report such a stack.
test.for(only('vitest', 'mocha', 'node'))(
  'a stack that quotes another machine is an ordinary failure, on %s',
  async (runner) => {
    const run = await runSource(
      runner,
      String.raw`const remote = () => new Error('it failed:\n    at run (file://buildbox/jobs/main.js:3:9)');
    test('late', () => { setTimeout(() => { throw remote(); }, 5); });
    test('next', () => {});`,
      { report: runner !== 'vitest' },
    );
    expect(run.told).toContain('[whenready late-failure]');
    expect(run.told).not.toContain('[whenready fault]');
  },
);
