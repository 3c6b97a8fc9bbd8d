// A bundle of esbuild's in a plain page, with no runner and under Mocha.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { build } from 'esbuild';
import { chromium } from 'playwright';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchOptions } from '../../support/platforms.ts';
import { createProject } from '../../support/project.ts';
import { startServer } from '../server.ts';
import { describeInChromium } from '../support.ts';

describeInChromium('A bundle in a plain page', () => {
  let browser;
  beforeAll(async () => void (browser = await chromium.launch(launchOptions)));
  afterAll(() => browser.close());

  /** Gives what the page's `result` comes to. `prelude` runs ahead of the bundle. */
  async function resultOf(files, prelude = '') {
    const options = {
      bundle: true,
      write: false,
      minify: true,
      sourcemap: 'inline',
      absWorkingDir: createProject(files),
    };
    const { outputFiles } = await build({ entryPoints: ['main.js'], ...options });
    const scripts = { '/prelude.js': prelude, '/bundle.js': outputFiles[0].text };
    const html = `<meta charset="utf-8"><script src="/prelude.js"></script><script src="/bundle.js"></script>`;
    const server = createServer(({ url }, response) => response.end(scripts[url] ?? `<!doctype html>${html}`));
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    const page = await browser.newPage();
    try {
      await page.goto(`http://127.0.0.1:${server.address().port}/`);
      return await page.evaluate('result');
    } finally {
      await page.close();
      server.close();
    }
  }

  const contract = readFileSync(new URL('../cases/contract.js', import.meta.url), 'utf8');

  async function failuresOfContract(register, prelude) {
    const server = await startServer();
    const main = `import { defineContract } from './contract.js'; const url = '${server.url}'; ${register}`;
    return resultOf({ 'contract.js': contract, 'main.js': main }, prelude).finally(server.close);
  }

  test('keeps the contract with no runner', async () => {
    const { count, failures } = await failuresOfContract(`
      const [tests, failures] = [[], []];
      defineContract((title, body) => tests.push([title, body]), 'bundle', url);
      globalThis.result = (async () => {
        for (const [title, body] of tests) await Promise.try(body).catch((error) => failures.push(title + ': ' + error.message));
        return { count: tests.length, failures };
      })();`);
    expect(failures).toEqual([]);
    expect(count).toBeGreaterThan(30);
  });

  test("keeps Mocha's timeout on real time", async () => {
    const main = `
      import { withVirtualTime } from 'whenready';
      mocha.setup({ ui: 'bdd', timeout: 5000, reporter: function () {} });
      for (const title of ['first', 'second']) it(title, () => withVirtualTime(() => new Promise((resolve) => setTimeout(resolve, 1e7))));
      globalThis.result = new Promise((resolve) => { const runner = mocha.run(() => resolve(runner.stats)); });`;
    const mocha = readFileSync(join('node_modules/mocha/mocha.js'), 'utf8');
    expect(await resultOf({ 'main.js': main }, mocha)).toMatchObject({ passes: 2, failures: 0 });
  });

  test('draws the difference of a mismatch in its message', async () => {
    const main = `
      import { equal, should } from 'whenready/matchers';
      try { should({ a: [1] }, equal({ a: [2] })); } catch (error) { globalThis.result = error.message; }`;
    expect(await resultOf({ 'main.js': main })).toContain('+ { a: [ 1 ] }\n- { a: [ 2 ] }');
  });
});
