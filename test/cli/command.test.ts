import { readFileSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { eventually, integrationPatience } from 'whenready';
import { createProject, node, runNode, start, whenready } from '../support/project.ts';
import {
  extensionOf,
  importing,
  jestConfig,
  only,
  runFiles,
  runners,
  runSource,
  withPrelude,
} from '../support/runners.ts';

const GUILTY = `test('guilty', () => { setTimeout(() => assert.equal(1, 2), 5); }); test('innocent', () => {});`;
const command = (args, folder = createProject({})) => runNode([whenready, ...args], folder);

test('--help and --version', async () => {
  expect(await command(['--help'])).toMatchObject({ code: 0, stdout: expect.stringContaining('Usage: whenready') });
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await command(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
});

test.for([
  [[], 'Name the runner to start'],
  [['ava'], "The runner must be one of 'vitest', 'jest', 'mocha', 'node', but got 'ava'"],
  [['ava'], 'You can also name `playwright test`, or a script'],
  [['--leak', 'node', '--test'], '--leak needs a value.'],
  [['--loud', 'jest'], "Unknown option '--loud'"],
  [['--leak', 'loud', 'jest'], "--leak must be one of 'error', 'warn', 'off', but got 'loud'"],
])('refuses %j', async ([args, message]) => {
  expect(await command(args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test('a missing runner gets what to install', async () => {
  const outside = await mkdtemp(join(tmpdir(), 'no-runner-'));
  onTestFinished(() => rm(outside, { recursive: true }));
  const { code, stderr } = await command(['jest'], outside);
  expect(code).toBe(2);
  expect(stderr).toMatch(/jest is not installed[^]*npm install --save-dev jest@30/);
});

test.for([
  ['jest', '28.1.3'],
  ['vitest', '1.6.1'],
  ['vitest', '6.0.0'],
  ['mocha', '7.2.0'],
])('%s %s is refused by name', async ([runner, version]) => {
  const folder = createProject({ [`node_modules/${runner}/package.json`]: JSON.stringify({ version, bin: 'cli.js' }) });
  const { code, stderr } = await command([runner], folder);
  expect(code).toBe(2);
  expect(stderr).toContain(`${runner} ${version} is not supported`);
  expect(stderr).toContain(`npm install --save-dev ${runner}@`);
});

describe.for(runners)('with %s', (runner) => {
  test('--warn reports a finding and fails nothing', async () => {
    const run = await runSource(runner, GUILTY, { flags: ['--warn'] });
    expect(run).toMatchObject({ code: 0, passed: ['guilty', 'innocent'] });
    expect(run.output).toContain('Warning in "guilty": [whenready late-failure]');
    expect(run.stderr).toContain('whenready: 2 tests guarded, 1 late-failure (warning)');
  });

  test("the user's setup file and environment are kept", async () => {
    const setup = `globalThis.fromSetup = 'kept';`;
    const own = {
      vitest: { files: { 'vitest.config.mjs': `export default { test: { setupFiles: ['./own.cjs'] } };` } },
      jest: { files: { 'package.json': jestConfig({ setupFilesAfterEnv: ['./own.cjs'] }) } },
      mocha: { files: { '.mocharc.json': '{ "require": "./own.cjs" }' } },
      node: { args: ['--require', './own.cjs'] },
    }[runner];
    const run = await runSource(
      runner,
      `${GUILTY} test('kept', () => assert.deepEqual([globalThis.fromSetup, process.env.OWN, process.env.NODE_OPTIONS], ['kept', '1', '--no-deprecation']));`,
      {
        args: own.args,
        files: { ...own.files, 'own.cjs': setup },
        env: { OWN: '1', NODE_OPTIONS: '--no-deprecation' },
      },
    );
    expect(run).toMatchObject({ code: 1, failed: ['guilty'], passed: ['innocent', 'kept'] });
  });

  test('a signal ends the run as it does without the command', async () => {
    const file = `subject.test.${extensionOf(runner)}`;
    const source = `test('waits', async () => { require('node:fs').writeFileSync('started', ''); await new Promise((resolve) => setTimeout(resolve, 1900)); });`;
    const folder = createProject({ 'package.json': jestConfig(), [file]: withPrelude(runner, source) });
    const args = { vitest: ['run'], node: ['--test'] }[runner] ?? [];
    const { child, ended } = start(node, [whenready, runner, ...args, file], folder);
    await eventually(() => readFileSync(join(folder, 'started')), {
      ...integrationPatience,
      timeout: '1m',
      interval: 10,
    });
    child.kill('SIGTERM');
    const { code, signal } = await ended;
    expect(signal === 'SIGTERM' || code > 0).toBe(true);
  });

  test('--tags and --exclude-tags reach the specs', async () => {
    const source = `${importing(runner, 'asyncFunSuite', `whenready/${runner}`)} const { succeed } = require('whenready');
      asyncFunSuite('tagged', (test) => {
        for (const tags of [['db'], ['db', 'slow'], ['ui']]) test(tags.join(' '), { tags }, () => succeed);
      });`;
    const run = await runSource(runner, source, { flags: ['--tags', 'db', '--exclude-tags=slow'] });
    expect(run).toMatchObject({ passed: ['db'], skipped: ['db slow', 'ui'] });
  });

  test('a run that guards no test says so', async () => {
    const run = await runSource(runner, `test.skip('skipped', () => {});`);
    expect(run.stderr).toContain('NO TEST WAS GUARDED');
  });
});

test.for(only('mocha'))("%s's exit code, the number of failures, is kept", async (runner) => {
  const run = await runSource(runner, `for (const name of 'abc') test(name, () => assert.fail());`);
  expect(run.code).toBe(3);
});

test.for(only('vitest', 'jest'))('every project of a %s workspace is guarded', async (runner) => {
  const file = withPrelude(runner, GUILTY);
  const config =
    runner === 'vitest'
      ? { 'vitest.config.mjs': `export default { test: { projects: ['a', 'b'] } };` }
      : { 'package.json': '{ "jest": { "projects": [{ "rootDir": "a" }, { "rootDir": "b" }] } }' };
  const extension = extensionOf(runner);
  const run = await runFiles(runner, { ...config, [`a/a.test.${extension}`]: file, [`b/b.test.${extension}`]: file });
  expect(run.failed).toEqual(['guilty', 'guilty']);
  expect(run.stderr).toContain('whenready: 4 tests guarded, 2 late-failure');
});

test.for(only('vitest', 'mocha'))('watch mode of %s stays guarded on a second run', async (runner) => {
  const file = `subject.test.${extensionOf(runner)}`;
  const folder = createProject({
    [file]: withPrelude(runner, `test('first run', () => { console.log('ran once'); });`),
  });
  const { child, streams, ended } = start(node, [whenready, runner, '--watch', file], folder);
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  const patience = { timeout: '1m', interval: 200 };
  await eventually(() => expect(streams.stdout + streams.stderr).toMatch(/waiting for (file )?changes/i), patience);
  // The new text is longer. If the file were emptied first, the runner might see only that.
  await writeFile(join(folder, file), withPrelude(runner, GUILTY), { flag: 'r+' });
  await eventually(() => expect(streams.stdout + streams.stderr).toContain('[whenready late-failure]'), patience);
});
