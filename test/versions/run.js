// Runs the host tests against the other versions of Node, of the runners and of the dependencies that the package supports.
// usage: npm run test:versions [-- [--install] name…]
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

// The npm package `node` only runs a script that fetches this one.
const nodePackage = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-' : ''}${process.platform}-${process.arch}`;

/** The version with which each range of `dependencies` starts. */
const oldestDependencies = Object.fromEntries(
  Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).dependencies).map(([name, range]) => [
    name,
    /\d+\.\d+\.\d+/.exec(range)[0],
  ]),
);

/** Jest's packages ask for each other by range, so an old `jest` alone would run on the newest of the rest. */
const jestAt = (version) =>
  Object.fromEntries(['jest-circus', 'jest-runtime', 'jest-config', 'expect'].map((name) => [name, version]));

const features = ['runners/features'];
const hosts = [...features, 'runners/entries', 'guard/observers', 'guard/never-off'];
const commandAndSpecs = ['cli/any-command', 'specs/conformance'];

const matrix = {
  newest: {
    node: 'latest',
    packages: { vitest: '5' },
    runners: 'vitest,jest,mocha,node',
    tests: [...hosts, 'runners/rounds', 'cli/any-command', 'node/clock/shared-clock'],
  },
  'node-22': { node: '22', packages: { vitest: '5' }, runners: 'vitest,node', tests: hosts },
  'node-24': { node: '24', packages: { mocha: '11' }, runners: 'mocha,node', tests: [...hosts, 'guard/hangs-outside'] },
  previous: {
    packages: { vitest: '3', vite: '6', jest: '29', mocha: '9' },
    runners: 'vitest,jest,mocha',
    tests: [...hosts, ...commandAndSpecs],
  },
  between: {
    packages: { vitest: '4.0.18', jest: '30.0.0', mocha: '10' },
    overrides: jestAt('30.0.0'),
    runners: 'vitest,jest,mocha',
    tests: [...features, 'specs/conformance'],
  },
  oldest: {
    packages: { vitest: '2.0.0', jest: '29.0.0', mocha: '8.0.1', ...oldestDependencies },
    overrides: jestAt('29.0.0'),
    runners: 'vitest,jest,mocha',
    tests: [
      ...features,
      'runners/entries',
      'runners/rounds',
      'guard/parsers',
      'specs/conformance',
      'node/clock/shared-clock',
    ],
  },
  'oldest-playwright': {
    packages: { '@playwright/test': '1.57.0' },
    runners: 'playwright',
    tests: ['runners/playwright/cases', 'runners/playwright/unchanged'],
  },
  refused: {
    packages: { vitest: '1', jest: '28', mocha: '7' },
    runners: 'vitest,jest,mocha',
    tests: ['runners/unsupported'],
  },
};

const { values, positionals } = parseArgs({ options: { install: { type: 'boolean' } }, allowPositionals: true });

for (const name of positionals.length > 0 ? positionals : Object.keys(matrix)) {
  const { node, packages, overrides, runners, tests } = matrix[name];
  const folder = join(tmpdir(), 'whenready-versions', name);
  mkdirSync(folder, { recursive: true });
  const dependencies = { ...packages, ...(node && { [nodePackage]: node }) };
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ dependencies, overrides }));
  execFileSync('npm', ['install', '--ignore-scripts', '--no-bin-links', '--prefer-offline', '--loglevel=error'], {
    cwd: folder,
    stdio: 'inherit',
  });

  if (values.install) continue;
  const binary = node ? join(folder, 'node_modules', nodePackage, 'bin/node') : process.execPath;
  console.log(
    `\n${name}: Node ${execFileSync(binary, ['--version'], { encoding: 'utf8' }).trim()}, ${JSON.stringify(packages)}`,
  );
  const files = tests.map((test) => `test/${test}`);
  execFileSync(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', '--reporter=dot', ...files], {
    stdio: 'inherit',
    env: {
      ...process.env,
      WHENREADY_TEST_NODE: binary,
      WHENREADY_TEST_MODULES: join(folder, 'node_modules'),
      WHENREADY_TEST_RUNNERS: runners,
    },
  });
}
