// `whenready <any command>`: the runners that it starts are guarded, and nothing else is touched.
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { eventually } from 'whenready';
import { command, GUILTY, ONE_FINDING, project, scriptOf, tool } from '../support/commands.ts';
import { createProject, node, runNode, scratch, start, whenready } from '../support/project.ts';
import { binOf, only, runners, withPrelude } from '../support/runners.ts';

test('each runner that npm test starts is guarded under one summary, and its tests see only what the user set', async () => {
  const source = `${GUILTY} test('sees', () => {
    require('node:fs').appendFileSync('seen', JSON.stringify([process.env.NODE_OPTIONS, process.env.WHENREADY_COMMAND]) + '\\n');
  });`;
  const folder = project({ source, scripts: { test: runners.map(scriptOf).join(' && ') } });
  const run = await command(['--warn', 'npm', 'test'], folder, { NODE_OPTIONS: '--no-deprecation' });
  expect(run.code, run.output).toBe(0);
  expect(run.stderr.match(/^whenready: .*/gm)).toEqual([
    `whenready: ${runners.length * 2} tests guarded, ${runners.length} unreached-assertion (warning)`,
  ]);
  expect(readFileSync(join(folder, 'seen'), 'utf8')).toBe('["--no-deprecation",null]\n'.repeat(runners.length));
});

const RUN = `import { run } from 'node:test';
  run({ files: ['node.test.mjs'] }).on('test:fail', () => (process.exitCode = 1)).resume();`;

test.for(
  [
    ['mocha', 'under c8', [tool('c8'), 'mocha', 'mocha.test.cjs']],
    ['mocha', 'that starts itself again', ['sh', '-c', 'mocha --expose-gc mocha.test.cjs']],
    ['mocha', 'from a script of Node', ['node', 'spawns.cjs']],
    ['mocha', 'behind a whenready in the script', ['sh', '-c', `node "${whenready}" mocha mocha.test.cjs`]],
    ['jest', 'behind flags for Node', ['node', '--expose-gc', binOf('jest').replace(/\.js$/, ''), 'jest.test']],
    ['node', 'under tsx', [tool('tsx'), '--test', 'node.test.mjs']],
    ['node', 'through run(), as borp does', ['sh', '-c', 'node run.mjs']],
    ['node', 'in a file that is run directly', ['sh', '-c', 'node node.test.mjs']],
  ].filter(([runner]) => runners.includes(runner)),
)('%s %s is guarded', async ([, , args]) => {
  const spawns = `process.exitCode = require('node:child_process').spawnSync('node_modules/.bin/mocha', ['mocha.test.cjs']).status;`;
  const run = await command(args, project({ files: { 'run.mjs': RUN, 'spawns.cjs': spawns } }));
  expect(run.stderr.match(/^whenready: .*\n/gm), run.output).toEqual([ONE_FINDING]);
  expect(run.code).toBe(1);
});

test.for(only('mocha'))('%s is guarded in each package of pnpm -r test', async (runner) => {
  const member = (name) => ({
    [`${name}/package.json`]: JSON.stringify({ name, scripts: { test: 'mocha a.cjs' } }),
    [`${name}/a.cjs`]: withPrelude(runner, GUILTY),
  });
  const folder = project({ files: { 'pnpm-workspace.yaml': 'packages: [a, b]', ...member('a'), ...member('b') } });
  const run = await command([tool('pnpm'), '-r', '--no-bail', 'test'], folder);
  expect(run.stderr, run.output).toContain('whenready: 2 tests guarded, 2 unreached-assertion\n');
  expect(run.code).toBe(1);
});

test.for(only('jest'))('%s is guarded on native ES modules, under a script that replaces NODE_OPTIONS', async () => {
  const source = `test('guilty', () => { [].forEach((row) => expect(row).toBe(1)); });
    import { test as guarded } from 'whenready/jest';
    guarded('late', () => { setTimeout(() => expect(1).toBe(2), 5); });
    guarded('sleeps', { clock: 'virtual' }, () => new Promise((resolve) => setTimeout(resolve, 3_600_000)));
    test('sees', async () => {
      await import('node:os');
      expect(process.env.NODE_OPTIONS).toBe('--experimental-vm-modules');
      expect(process.env.PATH).not.toMatch(/whenready-\\w{6}:/);
    });`;
  const folder = project({ files: { 'esm.test.mjs': source, 'tmp/.keep': '' } });
  const args = [tool('cross-env'), 'NODE_OPTIONS=--experimental-vm-modules', 'jest', 'esm.test'];
  const run = await command(args, folder, { TMPDIR: join(folder, 'tmp') });
  expect(run.stderr).toContain('whenready: 4 tests guarded, 1 late-failure, 1 unreached-assertion\n');
  expect(run.stderr).toContain('2 failed, 2 passed');
  expect(readdirSync(join(folder, 'tmp')).filter((name) => name.startsWith('whenready'))).toEqual([]);
});

test.for(only('mocha', 'node'))('a runner that a test of %s starts is untouched', async (runner) => {
  const source = `test('spawns', function () {
    this.timeout?.(0);
    const mocha = (...args) => require('node:child_process').spawnSync('mocha', ['inner.cjs', ...args]).status;
    assert.equal(mocha(), 0);
    // Its own line of config holds, and our --warn does not.
    assert.equal(mocha('--require', 'whenready/mocha/setup'), 1);
  });`;
  const folder = project({ source, files: { 'inner.cjs': withPrelude('mocha', GUILTY) } });
  const run = await command(['--warn', 'sh', '-c', scriptOf(runner)], folder);
  expect(run.code, run.output).toBe(0);
  expect(run.stderr).toContain('whenready: 1 test guarded, no findings');
});

test('another Node process loads only the preload, its exit code is kept, and the config lines are shown', async () => {
  const other = `console.log(Object.keys(require.cache).map((file) => require('node:path').basename(file)).join()); process.exit(7);`;
  const run = await command(['sh', '-c', 'node other.cjs'], project({ files: { 'other.cjs': other } }));
  expect(run).toMatchObject({ code: 7, stdout: 'whenready-preload.js,other.cjs\n' });
  expect(run.stderr).toMatch(/NO TEST WAS GUARDED[^]*setupFilesAfterEnv: \['whenready\/jest\/setup']/);
});

test('a signal reaches the command, and its death by one is ours', async () => {
  const { child, streams, ended } = start(node, [whenready, 'sh', '-c', 'echo $$; exec sleep 100'], project());
  await eventually(() => expect(streams.stdout).toMatch(/\d\n/), { timeout: '1m', interval: 10 });
  child.kill('SIGTERM');
  expect(await ended).toMatchObject({ signal: 'SIGTERM' });
  expect(() => process.kill(Number(streams.stdout), 0)).toThrow('ESRCH');
});

test('a command that is not found gets that message alone', async () => {
  const run = await command(['no-such-command'], project());
  expect(run).toMatchObject({ code: 2, stderr: expect.stringContaining('no command of that name was found') });
  expect(run.stderr).not.toContain('NO TEST');
});

test('a runner of another version is refused by name, and does not start', async () => {
  const files = {
    'old/jest/package.json': '{ "version": "28.1.3" }',
    'old/jest/bin/jest.js': `console.log('started');`,
  };
  const run = await command(['sh', '-c', 'node old/jest/bin/jest.js'], project({ files }));
  expect(run).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('jest 28.1.3 is not supported') });
});

test.for(only('vitest', 'jest'))('%s need not resolve from where whenready is installed', async (runner) => {
  const folder = project();
  const elsewhere = createProject({}, dirname(scratch));
  onTestFinished(() => rmSync(elsewhere, { recursive: true }));
  cpSync(join(scratch, 'node_modules/whenready'), join(elsewhere, 'node_modules/whenready'), { recursive: true });
  const run = await runNode([whenready.replace(scratch, elsewhere), ...scriptOf(runner).split(' ')], folder);
  expect(run.stderr, run.output).toContain(ONE_FINDING);
});
