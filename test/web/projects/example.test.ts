import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { browserConfig } from '../../support/platforms.ts';
import { describeInChromium, runInChromium } from '../support.ts';

const FOLDER = 'docs/examples/browser';
const files = Object.fromEntries(readdirSync(FOLDER).map((name) => [name, readFileSync(`${FOLDER}/${name}`, 'utf8')]));

describeInChromium('The React example', () => {
  test('passes with no warning', async () => {
    const config = `import { api } from './api.js'; ${browserConfig({ top: 'plugins: [api()],' })}`;
    const { code, output, tests } = await runInChromium({ ...files, 'vitest.config.js': config });
    expect(tests, output).toMatchObject([{ status: 'passed' }]);
    expect(output).not.toMatch(/stderr|reloading/);
    expect(code).toBe(0);
  });
});

test('its page shows the very test', () => {
  const [, body] = /^(test\([^]*)/m.exec(files['search.test.ts']);
  expect(readFileSync('docs/platforms.md', 'utf8')).toContain(body);
});
