// The command in odd folders, with misplaced options, and when it is stopped.
import { cpSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { eventually } from 'whenready';
import { command, fileOf, GUILTY, ONE_FINDING, PATH, project, scriptOf } from '../support/commands.ts';
import { createProject, node, runNode, scratch, start, whenready } from '../support/project.ts';
import { only, runFiles, runners, withPrelude } from '../support/runners.ts';

const PATIENCE = { timeout: '1m', interval: 20 };

test.for(runners)('%s is guarded where the path has a comma and a space', async (runner) => {
  const folder = project();
  const parent = createProject({}, dirname(scratch));
  onTestFinished(() => rmSync(parent, { recursive: true }));
  const elsewhere = join(parent, 'one, two');
  cpSync(join(scratch, 'node_modules/whenready'), join(elsewhere, 'node_modules/whenready'), { recursive: true });
  const run = await runNode([whenready.replace(scratch, elsewhere), ...scriptOf(runner).split(' ')], folder);
  expect(run.stderr, run.output).toContain(ONE_FINDING);
});

test.for(only('mocha', 'node'))('a file with node_modules in its name has its findings, on %s', async (runner) => {
  const run = await runFiles(runner, { [`finds-node_modules/${fileOf(runner)}`]: withPrelude(runner, GUILTY) });
  expect(run.stderr).toContain(`${ONE_FINDING}  finds-node_modules/`);
});

test.for(only('mocha', 'node'))('a child that a test of %s forks inherits no guard', async (runner) => {
  const child = `process.send([process.execArgv, process.env, Object.keys(require.cache)]);`;
  const source = `const forked = require('node:events').once(require('node:child_process').fork('child.cjs'), 'message');
    test('forks', async () => assert.doesNotMatch(JSON.stringify(await forked), /whenready[-/](preload|dist)|WHENREADY_/));`;
  const folder = project({ source, files: { 'child.cjs': child } });
  for (const args of [scriptOf(runner).split(' '), ['sh', '-c', scriptOf(runner)]]) {
    const run = await command(args, folder);
    expect(run.code, run.output).toBe(0);
  }
});

describe('an option of ours after the command', () => {
  test.for([
    [['true', '--shake'], 'Fix: whenready --shake true …'],
    [['--warn', 'true', '--clock', 'virtual', '--leak=off'], 'Fix: whenready --warn --clock virtual --leak off true …'],
  ])('%s is pointed out', async ([args, fix]) => {
    expect((await command(args, project())).stderr).toContain(fix);
  });

  test.for([[['--clock', 'utc']], [['--grep', '--shake']], [['--tags', 'smoke']], [['whenready', '--shake']]])(
    '%s may be meant for that command',
    async ([args]) => {
      expect((await command(['true', ...args], project())).stderr).toMatch(/^\nwhenready: WARNING(?![^]*went to)/);
    },
  );
});

describe.for(only('mocha'))('the temporary folder, on %s', (runner) => {
  const ours = (folder) => readdirSync(folder).filter((name) => name.startsWith('whenready'));

  test.for(['missing', 'package.json', 'tmp'])('may be the relative path %s', async (TMPDIR) => {
    const folder = project({ files: { 'tmp/.keep': '', 'sub/a.cjs': withPrelude(runner, GUILTY) } });
    const run = await command(['sh', '-c', 'cd sub && mocha a.cjs'], folder, { TMPDIR });
    expect(run.stderr, run.output).toContain(ONE_FINDING);
    expect(['tmp', 'node_modules'].flatMap((name) => ours(join(folder, name)))).toEqual([]);
  });

  test('is asked for by name if there is none', async () => {
    const run = await command(['true'], createProject({}), { TMPDIR: 'missing' });
    expect(run).toMatchObject({ code: 2, stderr: expect.stringMatching(/in missing \(ENOENT\).*\n.*Fix: set TMPDIR/) });
  });

  function startStuck(args) {
    const source = `test('stays', function () {
      this.timeout(0);
      require('node:fs').writeFileSync('pids/' + process.pid, '');
      return new Promise(() => setInterval(() => console.log('tick'), 20));
    });`;
    const folder = project({ source, scripts: { test: scriptOf(runner) }, files: { 'tmp/.keep': '', 'pids/0': '' } });
    const run = start(node, [whenready, ...args], folder, { PATH, TMPDIR: join(folder, 'tmp') });
    const pids = () => readdirSync(join(folder, 'pids')).map(Number).filter(Boolean);
    return { ...run, pids, left: () => ours(join(folder, 'tmp')) };
  }

  const isRunning = async (pid) =>
    /^[^Z]/.test((await start('ps', ['-o', 'stat=', '-p', String(pid)], scratch).ended).stdout.trim());

  const ways = [scriptOf(runner), 'npm test', `--shake ${scriptOf(runner)}`];
  test.for(ways.flatMap((way) => ['SIGTERM', 'SIGKILL'].map((signal) => [way, signal])))(
    'and the processes of whenready %s are gone after %s',
    async ([way, signal]) => {
      const { child, ended, pids, left } = startStuck(way.split(' '));
      await eventually(() => expect(pids()).toHaveLength(1), PATIENCE);
      expect([left().length, await isRunning(pids()[0])]).toEqual([1, true]);
      child.kill(signal);
      await ended;
      await eventually(async () => expect([left(), await isRunning(pids()[0])]).toEqual([[], false]), PATIENCE);
    },
  );

  test('is gone after the output has been closed', async () => {
    const source = `for (let index = 0; index < 50; index++) test('waits', (done) => setTimeout(done, 10));`;
    const folder = project({ source, files: { 'tmp/.keep': '' } });
    const line = `node "${whenready}" ${scriptOf(runner)} 2>&1 | head -n 1`;
    await start('sh', ['-c', line], folder, { PATH, TMPDIR: join(folder, 'tmp') }).ended;
    await eventually(() => expect(ours(join(folder, 'tmp'))).toEqual([]), PATIENCE);
  });
});
