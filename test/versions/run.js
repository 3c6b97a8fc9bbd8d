// Runs the host tests against the other versions of Node and of the runners that the package supports.
// usage: npm run test:versions [-- [--install] name…]
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

// The npm package `node` only runs a script that fetches this one.
const nodePackage = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-' : ''}${process.platform}-${process.arch}`;

const hostTests = ['test/hosts/features', 'test/hosts/entries', 'test/guard/observers', 'test/guard/never-off'];

const matrix = {
  newest: { node: 'latest', packages: { vitest: '5' }, runners: 'vitest,jest,mocha,node' },
  'node-22': { node: '22', packages: { vitest: '5' }, runners: 'vitest,jest,mocha,node' },
  'node-24': { node: '24', packages: { mocha: '11' }, runners: 'mocha,node' },
  oldest: { packages: { mocha: '10', vitest: '4.1.0', jest: '30.0.0' }, runners: 'vitest,jest,mocha' },
};

const { values, positionals } = parseArgs({ options: { install: { type: 'boolean' } }, allowPositionals: true });

for (const name of positionals.length > 0 ? positionals : Object.keys(matrix)) {
  const { node, packages, runners } = matrix[name];
  const folder = join(tmpdir(), 'whenready-versions', name);
  mkdirSync(folder, { recursive: true });
  const dependencies = { ...packages, ...(node && { [nodePackage]: node }) };
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ dependencies }));
  execFileSync('npm', ['install', '--ignore-scripts', '--no-bin-links', '--prefer-offline', '--loglevel=error'], {
    cwd: folder,
    stdio: 'inherit',
  });

  if (values.install) continue;
  const binary = node ? join(folder, 'node_modules', nodePackage, 'bin/node') : process.execPath;
  console.log(
    `\n${name}: Node ${execFileSync(binary, ['--version'], { encoding: 'utf8' }).trim()}, ${JSON.stringify(packages)}`,
  );
  execFileSync(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', '--reporter=dot', ...hostTests], {
    stdio: 'inherit',
    env: {
      ...process.env,
      WHENREADY_TEST_NODE: binary,
      WHENREADY_TEST_MODULES: join(folder, 'node_modules'),
      WHENREADY_TEST_RUNNERS: runners,
    },
  });
}
