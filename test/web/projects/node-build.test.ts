// A DOM on Node asks for packages as a browser would, and has to get Node's build all the same.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, runNode, runScript, scratch } from '../../support/project.ts';

const bin = (path) => join(scratch, 'node_modules', path);

const check = (build) => `
test('has the build of Node', async () => {
  expect(typeof document).toBe('object');
  const stack = await withVirtualTime(() => new Error().stack);
  expect(stack).toMatch(/whenready.dist.${build}/);
  expect(() => should('package.json', exist)).not.toThrow();
});`;
const imports = "import { withVirtualTime } from 'whenready'; import { exist, should } from 'whenready/matchers';";
const requires =
  "const { withVirtualTime } = require('whenready'); const { exist, should } = require('whenready/matchers');";

test("Jest's jsdom gets it, in CommonJS and as native modules", async () => {
  const folder = createProject({ 'a.test.js': requires + check('cjs'), 'b.test.mjs': imports + check('esm') });
  const flags = ['--env=jsdom', '--runInBand', '--testMatch=**/*.test.*'];
  const { code, output } = await runNode(['--experimental-vm-modules', bin('jest/bin/jest.js'), ...flags], folder);
  expect(output).toMatch(/Tests: +2 passed/);
  expect(code).toBe(0);
});

// Svelte and Solid tell their users to set that condition.
test.for([{}, { resolve: { conditions: ['browser'] } }])(
  "Vitest's jsdom and happy-dom get it, with %j",
  async (config) => {
    const file = (environment) =>
      `// @vitest-${'environment'} ${environment}\nimport { expect } from 'vitest'; import { test } from 'whenready/vitest'; ${imports}${check('esm')}`;
    const folder = createProject({
      'a.test.mjs': file('jsdom'),
      'b.test.mjs': file('happy-dom'),
      'vitest.config.mjs': `export default ${JSON.stringify(config)};`,
    });
    const { code, output } = await runNode([bin('vitest/vitest.mjs'), 'run'], folder);
    expect(output).toMatch(/Tests +2 passed/);
    expect(code).toBe(0);
  },
);

test('Node loads no fake-timers', async () => {
  const { output } = await runScript(`
    import { createRequire } from 'node:module';
    import { withVirtualTime } from 'whenready';
    const require = createRequire(import.meta.url);
    await withVirtualTime(() => require('whenready').withVirtualTime(() => {}));
    const isLoaded = () => Object.keys(require.cache).some((file) => file.includes('fake-timers'));
    const before = isLoaded();
    await import('@sinonjs/fake-timers');
    console.log(before, isLoaded());`);
  expect(output).toBe('false true\n');
});
