import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, runNode, scratch } from '../support/project.ts';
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

test('every link to a heading finds it', () => {
  const anchorOf = (title) =>
    title
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-');
  const headings = pages.flatMap(({ path, text }) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) => `${path}#${anchorOf(title)}`),
  );
  const links = pages.flatMap(({ path, text }) =>
    [...text.matchAll(/]\((?!https?:)([^)#]*)(#[^)]+)\)/g)].map(
      ([, target, anchor]) => (target ? join(dirname(path), target) : path) + anchor,
    ),
  );
  expect(links.filter((link) => !headings.includes(link))).toEqual([]);
});

const blocksOf = (page, language) =>
  [...readFileSync(page, 'utf8').matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm'))].map(
    ([, code]) => code,
  );

test('the roll-out gives the baseline, the summary and the report that its page shows', async () => {
  const cart = (more) => `const assert = require('node:assert');
describe('cart', () => {
  it('announces a payment', () => [].forEach((x) => assert.ok(x)));
  it('is empty', () => {});
${more}});`;
  const users = (word) => `const assert = require('node:assert');
describe('users', () => {
  it('finds a user', () => {
    ${word} new Promise((resolve) => setTimeout(resolve, 20, 'Ada')).then((name) => assert.ok(name));
  });
});`;
  const folder = createProject({
    'package.json': '{}',
    'whenready.config.json': blocksOf('docs/config.md', 'json')[0],
    'test/cart.test.js': cart(''),
    'test/users.test.js': users(''),
  });
  const whenready = (...args) =>
    runNode([join(scratch, 'node_modules/whenready/dist/cjs/cli/main.js'), ...args], folder);
  const read = (file) => readFileSync(join(folder, file), 'utf8');
  const [, baseline, report] = blocksOf('docs/ci.md', 'json');

  expect((await whenready('--update-baseline', 'mocha')).code).toBe(0);
  expect(read('whenready-baseline.json')).toBe(baseline);

  const refund = `  it('announces a refund', () => {\n    [].forEach((x) => assert.ok(x));\n  });\n`;
  writeFileSync(join(folder, 'test/cart.test.js'), cart(refund));
  writeFileSync(join(folder, 'test/users.test.js'), users('return'));
  const { code, stderr } = await whenready('mocha');
  expect(stderr).toContain(blocksOf('docs/ci.md', 'text')[0]);
  expect(code).toBe(1);

  const written = JSON.parse(read('reports/whenready.json'));
  const shown = JSON.parse(report);
  shown.findings[0].fix = expect.stringContaining(shown.findings[0].fix);
  expect({ ...written, findings: written.findings.filter(({ known }) => !known) }).toMatchObject(shown);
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
