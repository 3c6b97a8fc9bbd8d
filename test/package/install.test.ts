// The tarball, installed as a user would install it, in folders that know nothing of the checkout.
import { mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createProject, start } from '../support/project.ts';

const home = realpathSync(mkdtempSync(join(tmpdir(), 'whenready-install-')));
const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const tool = (name) => resolve('node_modules/.bin', name);
const run = (command, args, cwd) => start(command, args, cwd).ended;

async function succeed(command, args, cwd) {
  const { code, output, stdout } = await run(command, args, cwd);
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${code}:\n${output}`);
  return stdout;
}

let tarball;
beforeAll(async () => {
  // From a copy without scripts: packing the checkout would rebuild dist under the other tests.
  const manifest = { ...JSON.parse(readFileSync('package.json', 'utf8')), scripts: {} };
  const copy = createProject({ 'package.json': JSON.stringify(manifest) }, home);
  await succeed('cp', ['-R', 'dist', 'config.schema.json', 'README.md', 'LICENSE', copy], '.');
  tarball = join(copy, (await succeed('npm', ['pack', '--silent'], copy)).trim());
});
afterAll(() => rmSync(home, { recursive: true, force: true }));

test('publint and Are the Types Wrong find nothing', async () => {
  expect(await run(tool('publint'), ['--strict', tarball], home)).toMatchObject({ code: 0 });
  expect(await run(tool('attw'), ['--profile=node16', '--no-definitely-typed', tarball], home)).toMatchObject({
    code: 0,
  });
});

test('it unpacks to less than 3 MB', async () => {
  const [{ unpackedSize }] = JSON.parse(await succeed('npm', ['pack', '--dry-run', '--json', tarball], home));
  expect(unpackedSize).toBeLessThan(3e6);
});

test('npm finds no conflict with a version of a peer that we do not support', async () => {
  const { peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const manifest = { devDependencies: { whenready: `file:${tarball}`, mocha: '5.2.0', 'fast-check': '3.23.2' } };
  const folder = createProject({ 'package.json': JSON.stringify(manifest) }, home);
  const { code, output } = await run('npm', ['install', '--package-lock-only', '--prefer-offline'], folder);
  expect(code, output).toBe(0);
  expect(new Set(Object.values(peerDependencies))).toEqual(new Set(['*']));
});

const BODY = `\ntest('silent', () => { [].forEach((row) => assert.ok(row)); });\n`;
const runners = {
  vitest: {
    args: ['run'],
    file: 'a.test.mjs',
    source: `import assert from 'node:assert'; import { test } from 'vitest'; ${BODY}`,
  },
  jest: { args: [], file: 'a.test.js', source: `const assert = require('node:assert'); ${BODY}` },
  mocha: { args: [], file: 'a.test.js', source: `const assert = require('node:assert'), test = it; ${BODY}` },
  node: {
    args: ['--test'],
    file: 'a.test.js',
    source: `const assert = require('node:assert'), { test } = require('node:test'); ${BODY}`,
  },
};

const usesEverything = (runner) => `
import { futureValue, withVirtualTime } from 'whenready';
import { equal, should } from 'whenready/matchers';
import { asyncFunSuite, test } from 'whenready/${runner}';
test('typed', { clock: 'virtual' }, async () => { should(await withVirtualTime(() => futureValue(Promise.resolve(1))), equal(1)); });
export const style = asyncFunSuite;`;

async function install(manager, runnerNames, files) {
  const packages = runnerNames.map((name) => [name, devDependencies[name]]).filter(([, range]) => range);
  const needsNodeTypes = runnerNames.includes('node') || runnerNames.includes('vitest');
  const manifest = {
    devDependencies: {
      whenready: `file:${tarball}`,
      ...Object.fromEntries(packages),
      ...(needsNodeTypes && { '@types/node': devDependencies['@types/node'] }),
    },
  };
  const folder = createProject({ 'package.json': JSON.stringify(manifest), ...files }, home);
  if (manager === 'npm') await succeed('npm', ['install', '--prefer-offline', '--ignore-scripts'], folder);
  else await succeed(tool('pnpm'), ['install', '--prefer-offline', '--ignore-scripts', '--config.hoist=false'], folder);
  return folder;
}

async function expectCaught(folder, runner) {
  const { args, file } = runners[runner];
  const { code, output } = await run(
    join(folder, 'node_modules/.bin/whenready'),
    [runner, ...args, join(runner, file)],
    folder,
  );
  expect(output).toContain('[whenready unreached-assertion]');
  expect(code).toBe(1);
}

const testFileOf = (runner) => [join(runner, runners[runner].file), runners[runner].source];

describe.for(Object.keys(runners))('with npm and only %s', (runner) => {
  let folder;
  beforeAll(async () => {
    const source = usesEverything(runner);
    folder = await install(
      'npm',
      [runner],
      Object.fromEntries([testFileOf(runner), ['use.mts', source], ['use.cts', source]]),
    );
  }, 300_000);

  test('the command catches a silent pass', () => expectCaught(folder, runner));

  test.for([
    // Vitest itself cannot be required.
    ['node16', 'node16', runner === 'vitest' ? ['use.mts'] : ['use.mts', 'use.cts']],
    ['bundler', 'esnext', ['use.mts']],
  ])('the types resolve under %s, without skipLibCheck', async ([resolution, module, files]) => {
    const args = ['--noEmit', '--strict', '--target', 'esnext', '--module', module, '--moduleResolution', resolution];
    expect(await run(tool('tsc'), [...args, ...files], folder)).toMatchObject({ output: '', code: 0 });
  });
});

test(
  "with pnpm's strictest layout, the command catches a silent pass on each runner",
  { timeout: 400_000 },
  async () => {
    const folder = await install(
      'pnpm',
      Object.keys(runners),
      Object.fromEntries(Object.keys(runners).map(testFileOf)),
    );
    for (const runner of Object.keys(runners)) await expectCaught(folder, runner);
  },
);
