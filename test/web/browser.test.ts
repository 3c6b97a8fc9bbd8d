import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { expectVerdict, readCases } from '../support/cases.ts';
import { browserConfig } from '../support/platforms.ts';
import { startServer } from './server.ts';
import { describeInChromium, runInChromium } from './support.ts';

const read = (name) => readFileSync(new URL(`cases/${name}.js`, import.meta.url), 'utf8');
const sources = { 'page.test.js': read('page'), 'guarded.test.ts': read('guarded') };
const cases = Object.values(sources).flatMap(readCases);

describeInChromium("Vitest's browser mode", () => {
  let run;
  beforeAll(async () => {
    const server = await startServer();
    const files = Object.entries(sources).map(([name, text]) => [name, text.replace(/ *\/\/ (<- here|says: .*)/g, '')]);
    const config = browserConfig({ test: { fileParallelism: false }, top: `define: { SERVER: '"${server.url}"' },` });
    run = await runInChromium({ ...Object.fromEntries(files), 'vitest.config.js': config }).finally(server.close);
  });

  for (const each of cases) {
    test(each.title, () => {
      // With Vitest's own `test`, nothing of ours sees the error on its way, and so our frames stay.
      const { status, message } = run.verdict(each.title);
      const isGuarded = sources['guarded.test.ts'].includes(each.title);
      const shown = isGuarded ? message : message.replace(/^ +at .*node_modules.*/gm, '');
      expectVerdict({ verdict: () => ({ status, message: shown }) }, each);
    });
  }

  test('reports nothing else', () => {
    expect(run.tests.map(({ title }) => title).sort()).toEqual(cases.map(({ title }) => title).sort());
    expect(run.output).not.toMatch(/Unhandled|externalized|reloading/);
  });

  test('prints a warning with its line', () => {
    expect(run.output).toMatch(
      /Warning in "[^"]*only a warning": \[whenready missing-await][^]*? at guarded\.test\.ts:\d+/,
    );
  });
});
