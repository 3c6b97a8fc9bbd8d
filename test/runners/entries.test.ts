import { describe, expect, test } from 'vitest';
import { createProject, runNode } from '../support/project.ts';
import {
  extensionOf,
  importing,
  only,
  runFiles,
  runners,
  runSource,
  setupLines,
  withPrelude,
} from '../support/runners.ts';

const LATE = `() => { Promise.resolve().then(() => new Promise((resolve) => setTimeout(resolve, 5))).then(() => assert.equal(1, 2)); }`;

describe.for(runners)('on %s', (runner) => {
  const importGuarded =
    extensionOf(runner) === 'mjs'
      ? `import { test as guarded } from 'whenready/${runner}';`
      : `const guarded = require('whenready/${runner}').test;`;

  test('the setup line guards every test', async () => {
    const run = await runSource(runner, `test('guilty', ${LATE}); test('innocent', () => {});`, {
      command: false,
      ...setupLines[runner],
    });
    expect(run).toMatchObject({ failed: ['guilty'], passed: ['innocent'] });
  });

  test('the setup line, the command and the guarded test together report a failure once', async () => {
    const run = await runSource(runner, `${importGuarded} guarded('guilty', ${LATE});`, setupLines[runner]);
    expect(run.verdict('guilty').message.match(/\[whenready late-failure]/g)).toHaveLength(1);
    expect(run.stderr).toContain('whenready: 1 test guarded, 1 late-failure');
  });

  test('the guarded test needs no setup, takes options, and leaves other tests alone', async () => {
    const run = await runSource(
      runner,
      `${importGuarded} const { futureValue, withPatience, configure } = require('whenready');
      const never = new Promise(() => {});
      configure({ patience: { timeout: 30 } });
      guarded('guilty', ${LATE});
      guarded('configured', () => futureValue(never));
      guarded('own patience', { patience: { timeout: 20 } }, () => futureValue(never));
      guarded('nearer patience', { patience: { timeout: 20 } }, () => withPatience({ timeout: 10 }, () => futureValue(never)));
      guarded('timeout', { timeout: 25 }, () => new Promise((resolve) => setTimeout(resolve, 300)));
      guarded.skip('skipped', { patience: { timeout: 20 } }, () => {});
      test('unguarded', () => { futureValue(Promise.resolve()); });`,
      { command: false, files: { 'vitest.config.mjs': 'export default { test: { includeTaskLocation: true } };' } },
    );
    expect(run.verdict('guilty').message).toContain('[whenready late-failure]');
    expect(run.verdict('configured').message).toContain('gave up after 30ms');
    expect(run.verdict('own patience').message).toContain('gave up after 20ms');
    expect(run.verdict('nearer patience').message).toContain('gave up after 10ms');
    expect(run.verdict('timeout').status).toBe('failed');
    expect(run).toMatchObject({ passed: ['unguarded'], skipped: ['skipped'] });
    // Mocha records no line.
    expect(run.verdict('guilty').line).toBe(runner === 'mocha' ? undefined : 4);
  });

  test('a file that fails to load is reported with its own error alone', async () => {
    const run = await runSource(runner, `throw new RangeError('cannot load');`);
    expect(run.output).toContain('cannot load');
    expect(run.output).not.toContain('TypeError');
  });

  test('a bad option is refused by name', async () => {
    const run = await runSource(runner, `${importGuarded} guarded('a', { clock: 'fake' }, () => {});`, {
      command: false,
    });
    expect(run.code).not.toBe(0);
    expect(run.output).toContain("clock must be one of 'real', 'virtual', 'manual', but got 'fake'");
  });

  test('a misspelt option is refused, although the runner may take options of its own', async () => {
    const source = `${importGuarded} guarded('a', { clok: 'virtual' }, () => {});`;
    const run = await runSource(runner, source, { command: false });
    expect(run.code).not.toBe(0);
    expect(run.output).toMatch(/options must be .*clock.*, but got \{ clok: 'virtual' }/);
  });
});

test.for(only('vitest', 'jest'))('a table of the guarded test takes options, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `${importing(runner, runner === 'jest' ? 'test: guarded' : 'test as guarded', `whenready/${runner}`)}
    guarded.each([[3600000]])('sleeps %i', { clock: 'virtual' }, (delay) => new Promise((resolve) => setTimeout(resolve, delay)));`,
  );
  expect(run.passed, run.output).toEqual(['sleeps 3600000']);
});

test.for(only('jest'))('a test on the first line of a file is audited, on %s', async (runner) => {
  const files = { 'a.test.cjs': `test('guilty', () => { [].forEach((row) => expect(row).toBe(1)); });` };
  const run = await runFiles(runner, files);
  expect(run.verdict('guilty').message).toContain('[whenready unreached-assertion]');
});

test.for(only('jest'))('configure in one %s file does not reach the next', async (runner) => {
  const file = `const { configure, futureValue } = require('whenready');
    test('subject', async () => {
      await futureValue(new Promise((resolve) => setTimeout(resolve, 30)));
      configure({ patience: { timeout: 1 } });
    });`;
  const run = await runFiles(runner, { 'a.test.cjs': file, 'b.test.cjs': file }, { args: ['--runInBand'] });
  expect(run.passed).toEqual(['subject', 'subject']);
});

test.for(only('mocha'))('a script that drives %s itself may load the setup first', async () => {
  const script = `require('whenready/mocha/setup');
    const Mocha = require('mocha').default ?? require('mocha');
    new Mocha().addFile('a.cjs').run();`;
  const folder = createProject({ 'run.cjs': script, 'a.cjs': withPrelude('mocha', `test('guilty', ${LATE});`) });
  expect((await runNode(['run.cjs'], folder)).output).toContain('[whenready late-failure]');
});

test.for(only('mocha'))('a script that has %s run its tests twice gets them guarded twice', async () => {
  const script = `require('whenready/mocha/setup');
    const mocha = new (require('mocha').default ?? require('mocha'))().cleanReferencesAfterRun(false).addFile('a.cjs');
    mocha.run(() => { globalThis.isSecondRun = true; mocha.run(); });`;
  const tests = withPrelude('mocha', `test('guilty', () => { if (globalThis.isSecondRun) (${LATE})(); });`);
  const folder = createProject({ 'run.cjs': script, 'a.cjs': tests });
  expect((await runNode(['run.cjs'], folder)).output).toContain('[whenready late-failure]');
});
