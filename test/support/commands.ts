// Projects whose tests are started through other commands.
import { symlinkSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { createProject, node, runNode, whenready } from './project.ts';
import { binOf, extensionOf, runners, withPrelude } from './runners.ts';

export const GUILTY = `\ntest('guilty', () => { [].forEach((row) => assert.ok(row)); });`;
export const ONE_FINDING = 'whenready: 1 test guarded, 1 unreached-assertion\n';

export const fileOf = (runner) => `${runner}.test.${extensionOf(runner)}`;
export const scriptOf = (runner) =>
  `${{ vitest: 'vitest run', node: 'node --test' }[runner] ?? runner} ${fileOf(runner)}`;

/** A project with a test file for each runner, and with their commands linked as npm links them. */
export function project({ source = GUILTY, scripts = {}, files = {} } = {}) {
  const folder = createProject({
    'package.json': JSON.stringify({ scripts, jest: { testRegex: '\\.test\\.', transform: {} } }),
    'node_modules/.bin/.keep': '',
    ...Object.fromEntries(runners.map((runner) => [fileOf(runner), withPrelude(runner, source)])),
    ...files,
  });
  for (const runner of ['vitest', 'jest', 'mocha'])
    symlinkSync(binOf(runner), join(folder, 'node_modules/.bin', runner));
  return folder;
}

export const PATH = [dirname(node), process.env.PATH].join(delimiter);
export const command = (args, folder, env = {}) => runNode([whenready, ...args], folder, { PATH, ...env });
export const tool = (name) => resolve('node_modules/.bin', name);
