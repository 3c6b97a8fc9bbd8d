// The command reaches a runner, with its settings, through tools that filter or replace the environment.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { command, GUILTY, ONE_FINDING, PATH, project, tool } from '../support/commands.ts';
import { node, start } from '../support/project.ts';
import { only, withPrelude } from '../support/runners.ts';

const ONE_WARNING = 'whenready: 1 test guarded, 1 unreached-assertion (warning)\n';
const OFFLINE = { TURBO_TELEMETRY_DISABLED: '1', TURBO_NO_UPDATE_NOTIFIER: '1', NX_NO_CLOUD: 'true' };

/** Notes whether the option `--no-deprecation` has arrived, and what the test sees of us. */
const SEES = `${GUILTY}
  require('node:fs').writeFileSync('seen', JSON.stringify([process.noDeprecation, process.env.NODE_OPTIONS]));`;
const seenIn = (folder) => JSON.parse(readFileSync(join(folder, 'seen'), 'utf8'));

describe.for(only('mocha'))('in a workspace on %s', (runner) => {
  const workspace = (files) =>
    project({
      files: {
        'package.json': JSON.stringify({ name: 'root', packageManager: 'npm@10.8.2', workspaces: ['a'] }),
        'package-lock.json': JSON.stringify({ lockfileVersion: 3, packages: { '': {}, a: { name: 'a' } } }),
        'a/package.json': JSON.stringify({ name: 'a', scripts: { test: 'mocha a.cjs' } }),
        'a/a.cjs': withPrelude(runner, GUILTY),
        '.gitignore': 'node_modules\n.turbo\n.nx\n',
        ...files,
      },
    });

  test.for([
    ['turbo', ['run', 'test'], { 'turbo.json': '{ "tasks": { "test": {} } }' }],
    ['nx', ['run', 'a:test'], { 'nx.json': '{ "targetDefaults": { "test": { "cache": true } } }' }],
  ])('%s passes the settings on, and its cache neither hides a run nor keeps one', async ([name, args, files]) => {
    const folder = workspace(files);
    const env = { ...OFFLINE, NX_DAEMON: 'false', NX_WORKSPACE_ROOT_PATH: folder };
    const plain = () => start(tool(name), args, folder, { PATH, ...env }).ended;
    const observed = await command(['--observe', tool(name), ...args], folder, env);
    expect(observed.stderr, observed.output).toContain(`${ONE_WARNING}  a/a.cjs:2:`);
    expect(observed.code).toBe(0);
    expect((await plain()).output).not.toMatch(/unreached-assertion|cache hit|from the cache/);
    const guarded = await command([tool(name), ...args], folder, env);
    expect(guarded.stderr, guarded.output).toContain(ONE_FINDING);
    expect(guarded.code).not.toBe(0);
  });
});

describe.for(only('mocha'))('options for Node from elsewhere hold beside ours, on %s', () => {
  const scripts = { test: 'mocha mocha.test.cjs' };

  test.for([
    ['npm', 'npm'],
    ['pnpm', tool('pnpm')],
  ])('node-options in .npmrc, under %s', async ([, manager]) => {
    const folder = project({ source: SEES, scripts, files: { '.npmrc': 'node-options=--no-deprecation' } });
    const run = await command(['--warn', manager, 'test'], folder);
    expect(run.stderr, run.output).toContain(ONE_WARNING);
    expect(seenIn(folder)).toEqual([true, '--no-deprecation']);
  });

  test.for(['set -a; . ./.env', 'export $(cat .env)'])('a shell script with %s', async (line) => {
    const files = { '.env': 'NODE_OPTIONS=--no-deprecation', 'test.sh': `${line}\n${scripts.test}` };
    const folder = project({ source: SEES, files });
    const run = await command(['--warn', 'sh', 'test.sh'], folder);
    expect(run.stderr, run.output).toContain(ONE_WARNING);
    expect(seenIn(folder)).toEqual([true, '--no-deprecation']);
  });

  test.for([
    [1, 'yarn/bin/yarn.js', ['--offline'], {}],
    [4, '@yarnpkg/cli-dist/bin/yarn.js', [], { 'yarn.lock': '' }],
  ])('a script that sets NODE_OPTIONS, under Yarn %s', async ([version, script, flags, files]) => {
    const yarn = resolve('node_modules', script);
    const folder = project({ source: SEES, scripts: { test: `NODE_OPTIONS=--no-deprecation ${scripts.test}` }, files });
    const env = { YARN_ENABLE_NETWORK: '0', YARN_ENABLE_TELEMETRY: '0', YARN_ENABLE_IMMUTABLE_INSTALLS: '0' };
    if (version > 1) await start(node, [yarn, 'install'], folder, env).ended;
    const run = await command(['--warn', yarn, ...flags, 'test'], folder, env);
    expect(run.stderr, run.output).toContain(ONE_WARNING);
    expect(seenIn(folder)).toEqual([true, '--no-deprecation']);
  });
});

describe.for(only('node'))('a file of options for %s', () => {
  const files = {
    '.env': 'NODE_OPTIONS=--no-deprecation',
    'node.config.json': '{ "nodeOptions": { "deprecation": false } }',
  };

  test.for([
    ['--env-file=.env', 'as the command', (line) => line.split(' ')],
    ['--env-file=.env', 'behind a shell', (line) => ['sh', '-c', line]],
    ['--experimental-config-file=node.config.json', 'as the command', (line) => line.split(' ')],
    ['--experimental-config-file=node.config.json', 'behind a shell', (line) => ['sh', '-c', line]],
  ])('%s, %s', async ([flag, , wrap], { skip }) => {
    const folder = project({ source: SEES, files });
    const line = `node ${flag} --test node.test.mjs`;
    const plain = await start('sh', ['-c', line], folder, { PATH }).ended;
    if (plain.stderr.includes('bad option')) skip('This version of Node has no such flag.');
    const [hasOption] = seenIn(folder);
    const run = await command(wrap(line), folder);
    expect(run.stderr, run.output).toContain(ONE_FINDING);
    expect([hasOption, seenIn(folder)[0]]).toEqual([true, true]);
  });
});
