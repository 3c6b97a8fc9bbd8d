import { describe, expect, test } from 'vitest';
import { runners, runSource, SLEEP } from '../support/runners.ts';

describe.for(runners)('--observe on %s', (runner) => {
  test('reports findings, holds no test, and fails none', async () => {
    const run = await runSource(
      runner,
      `${SLEEP} let release, hasWaited = false;
      test('swallowed', () => { try { assert.equal([].length, 1); } catch {} });
      test('unreached', () => { [].forEach((row) => assert.ok(row)); });
      test('checks late', () => { new Promise((resolve) => (release = resolve)).then(() => assert.ok(release)); });
      test('leaves a timer', () => { setTimeout(() => (hasWaited = true), 900); });
      test('was not held', async () => { assert.equal(hasWaited, false); release(); await sleep(5); });`,
      { flags: ['--observe'] },
    );
    expect(run, run.told).toMatchObject({ code: 0, passed: { length: 5 } });
    expect(run.stderr).toMatch(
      /5 tests guarded, 1 swallowed-failure \(warning\), 1 unreached-assertion \(warning\)\n.*test\.\w+:2:\d+ +swallowed.*\n.*test\.\w+:3:\d+ +unreached/,
    );
  });

  const CRASH = `${SLEEP}
    test('guilty', () => { setTimeout(() => { throw new Error('a crash'); }, 50); });
    test('next', () => sleep(200));`;

  test('leaves an uncaught error to the runner, and names its owner', async () => {
    const run = await runSource(runner, CRASH, { flags: ['--observe'] });
    expect(run.code, run.told).toBeGreaterThan(0);
    expect(run.told).toContain('Warning in "guilty": [whenready late-failure]');
  });

  test('--warn, in contrast, keeps it from the runner and says so', async () => {
    const run = await runSource(runner, CRASH, { flags: ['--warn'] });
    expect(run.code, run.told).toBe(0);
    expect(run.stderr).toContain('1 uncaught error kept from the runner');
  });
});
