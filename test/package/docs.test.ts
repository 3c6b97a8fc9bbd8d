import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { runNode } from '../support/project.ts';
import { typeErrors } from '../support/types.ts';

const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));

const pages = ['README.md', ...filesIn('docs', '.md')].map((path) => ({ path, text: readFileSync(path, 'utf8') }));

test('every example, and every TypeScript block of every page, compiles', async () => {
  const blocks = pages.flatMap(({ path, text }) =>
    [...text.matchAll(/^```ts\n([^]*?)^```/gm)].map(({ 1: code, index }) => {
      const line = text.slice(0, index).split('\n').length;
      return [`${basename(path, '.md')}-line-${line}.ts`, `${code}\nexport {};`];
    }),
  );
  const examples = filesIn('docs/examples', '.ts').map((path) => [path, readFileSync(path, 'utf8')]);
  expect(blocks.length).toBeGreaterThan(0);
  expect(await typeErrors(Object.fromEntries([...blocks, ...examples]), { allowImportingTsExtensions: true })).toBe('');
});

test('every link between the pages leads somewhere', () => {
  const broken = pages.flatMap(({ path, text }) =>
    [...text.replace(/`[^`\n]+`/g, '').matchAll(/]\((?!https?:)([^)#]+)[^)]*\)/g)]
      .map(([, target]) => join(dirname(path), target))
      .filter((target) => !existsSync(target)),
  );
  expect(broken).toEqual([]);
});

test('the flaky example is found as its page shows', async () => {
  const command = [join(process.cwd(), 'dist/cjs/cli/main.js'), '--shake', 'mocha', 'audit.spec.js'];
  const { code, stderr } = await runNode(command, 'docs/examples/flaky');
  const shown = /^```text\n([^]*?)^```/m.exec(readFileSync('docs/shake.md', 'utf8'))[1];
  // The shortest delay varies, and may leave the file missing or empty.
  const steady = (text) => text.replace(/takes \d+ ms|(?<=Then: ).*(?=\(audit)|:\d+(?=\))|-\d+ mocha/g, '');
  expect(steady(stderr)).toContain(steady(shown));
  expect(code).toBe(1);
});

test('the demo comes out as it should, and the README shows its real output', async () => {
  const { code, output } = await runNode(['docs/examples/demo/run.js'], '.');
  expect(code, output).toBe(0);
  const shown = /^```text\n([^]*?)^```/m.exec(pages[0].text)[1];
  const lines = shown
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
  expect(lines.filter((line) => !output.includes(line))).toEqual([]);
});
