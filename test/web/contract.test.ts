// One suite on four platforms, each under a runner of its own.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { browserConfig, chromium, findOnPath, sayMissing } from '../support/platforms.ts';
import { createProject, node, scratch, start } from '../support/project.ts';
import { startServer } from './server.ts';

const contract = readFileSync(new URL('cases/contract.js', import.meta.url), 'utf8');
const [bun, deno] = ['bun', 'deno'].map(findOnPath);

const platforms = {
  node: {
    program: node,
    runner: "import { test } from 'node:test';",
    command: [node, '--test', '--test-reporter=tap', 'contract.test.js'],
    passed: /^# pass (\d+)/m,
  },
  browser: {
    program: chromium,
    runner: "import { test } from 'vitest';",
    command: [node, join(scratch, 'node_modules/vitest/vitest.mjs'), 'run'],
    passed: /Tests +(\d+) passed/,
  },
  bun: { program: bun, runner: "import { test } from 'bun:test';", command: [bun, 'test'], passed: /(\d+) pass/ },
  deno: {
    program: deno,
    runner: 'const { test } = Deno;',
    command: [deno, 'test', '--allow-read', '--allow-net=127.0.0.1', '--node-modules-dir=manual'],
    passed: /(\d+) passed/,
  },
};

let server;
beforeAll(async () => void (server = await startServer()));
afterAll(() => server.close());

test.for(Object.keys(platforms))('the contract holds on %s', async (name, { skip }) => {
  const { program, runner, command, passed } = platforms[name];
  if (!program) skip(sayMissing(name === 'browser' ? 'chromium' : name, 'The contract'));
  const folder = createProject({
    'package.json': '{ "type": "module" }',
    'contract.js': contract,
    'contract.test.js': `${runner} import { defineContract } from './contract.js'; defineContract(test, '${name}', '${server.url}');`,
    'vitest.config.js': browserConfig(),
  });
  const env = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', DENO_DIR: join(folder, '.deno') };
  const { code, output } = await start(command[0], command.slice(1), folder, env, 115_000).ended;
  expect(code, output).toBe(0);
  expect(Number(passed.exec(output)?.[1]), output).toBeGreaterThan(30);
});
