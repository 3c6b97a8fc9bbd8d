// The audit reads the source as it was written, whatever was done to it on the way to V8.
import { readFile } from 'node:fs/promises';
import { describe, expect, test } from 'vitest';
import { expectVerdict, readCases } from '../support/cases.ts';
import { extensionOf, runFiles, runners, withPrelude } from '../support/runners.ts';

const PLAIN = `
const later = (callback) => callback;
test('unreached-assertion: TAG', () => {
  const note = 'TEXT'; later((row) => assert.equal(row, note)); // <- here
});
test('swallowed-failure: TAG', () => {
  const note = 'TEXT'; try { assert.equal(note, ''); } catch {} // <- here
});
test('late-failure: TAG', () => {
  const note = 'TEXT'; setTimeout(() => assert.equal(note, ''), 1); // <- here
});
test('passes: TAG', () => {
  const note = 'TEXT'; later((row) => assert.ok(row))(note); assert.ok(note);
});`;

const savedAs = {
  'a byte-order mark': (text) => `\uFEFF${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  tabs: (text) => text.replaceAll('\n  ', '\n\t\t'),
  'a shebang': (text) => `#!/usr/bin/env node\n${text}`,
  'non-ASCII text': (text) => text.replaceAll('TEXT', 'día 日本語 🕰️🕰️🕰️🕰️🕰️🕰️🕰️🕰️🕰️🕰️🕰️🕰️'),
  'an awkward path': (text) => text,
};

function expectVerdicts(run, sources) {
  const cases = sources.flatMap(readCases);
  expect(cases.length).toBeGreaterThan(0);
  for (const each of cases) expectVerdict(run, each);
}

test.for(runners)('files as people save them give the same findings on %s', async (runner) => {
  const files = Object.entries(savedAs).map(([name, save], index) => [
    // node:test and Mocha take their arguments for globs, so square brackets would need escaping there.
    `${name === 'an awkward path' ? `my (été) ${/est$/.test(runner) ? '[1] ' : ''}tests/` : ''}${index}.test.${extensionOf(runner)}`,
    save(withPrelude(runner, PLAIN.replaceAll('TAG', name))),
  ]);
  expectVerdicts(
    await runFiles(runner, Object.fromEntries(files)),
    files.map(([, text]) => text),
  );
});

const TYPED = `import assert from 'node:assert/strict';
interface Row {
  readonly id: number;
}
enum Kind { One = 1 }
const later = <T,>(callback: T): T => callback;
const h = (_tag: string, props: any) => props;
const React = { createElement: h };
test('unreached-assertion: typed', async (): Promise<void> => {
  later((row: Row) => assert.equal((row as Row)!.id satisfies number, Kind.One)); // <- here
});
test('swallowed-failure: typed', async () => {
  const row: Row = await Promise.resolve({ id: 2 });
  try {
    assert.equal(row.id, Kind.One); // <- here
  } catch {}
});
test('unreached-assertion: JSX', () => {
  void (<button title="it's" onClick={(event: Row) => assert.ok(event)} />); // <- here
});
test('passes: typed', async () => {
  await later(async (row: Row) => {
    await null;
    assert.equal(row?.id, Kind.One);
  })({ id: 1 });
  (<button onClick={(event: Row) => assert.ok(event)} /> as any).onClick({});
});`;

const tsconfig = JSON.stringify({
  compilerOptions: { jsx: 'react', target: 'es2015', module: 'commonjs', esModuleInterop: true, isolatedModules: true },
});

const transforms = [
  ['vitest', 'Vite', { args: ['--globals'] }],
  ['jest', 'ts-jest', { args: ['--preset=ts-jest'] }],
  ['mocha', 'tsx', { args: ['--require=tsx/cjs', '--ui=tdd'] }],
  ['node', 'tsx', { args: ['--import=tsx'] }],
].filter(([runner]) => runners.includes(runner));

test.for(transforms)('TypeScript and JSX on %s through %s', async ([runner, , options]) => {
  const source = runner === 'node' ? `import { test } from 'node:test'; ${TYPED}` : TYPED;
  expectVerdicts(await runFiles(runner, { 'a.test.tsx': source, 'tsconfig.json': tsconfig }, options), [source]);
});

describe.for(
  [
    ['vitest', 'v8', ['--coverage', '--coverage.reporter=json-summary']],
    ['jest', 'Babel', ['--coverage', '--coverageReporters=json-summary']],
    ['jest', 'v8', ['--coverage', '--coverageReporters=json-summary', '--coverageProvider=v8']],
  ].filter(([runner]) => runners.includes(runner)),
)('%s with %s coverage', ([runner, , args]) => {
  test('gives the same findings, and the figures of a plain run', async () => {
    const isModule = extensionOf(runner) === 'mjs';
    const sign = `(n) => {\n  if (n > 0) {\n    return 1;\n  }\n  return -1;\n};`;
    const load = isModule ? `import sign from './sign.mjs';` : `const sign = require('./sign.cjs');`;
    const tests = PLAIN.replace(/test\('late-failure[^]*?\n}\);\n/, '');
    const source = withPrelude(runner, `${load} ${tests} test('sign', () => assert.equal(sign(2), 1));`);
    const files = {
      [`a.test.${extensionOf(runner)}`]: source,
      [`sign.${extensionOf(runner)}`]: `${isModule ? 'export default' : 'module.exports ='} ${sign}`,
    };
    const options = { args: runner === 'vitest' ? [...args, '--coverage.reportOnFailure'] : args };
    const [guarded, plain] = [
      await runFiles(runner, files, options),
      await runFiles(runner, files, { ...options, command: false }),
    ];
    expectVerdicts(guarded, [source]);
    const totalOf = async ({ folder }) =>
      JSON.parse(await readFile(`${folder}/coverage/coverage-summary.json`, 'utf8')).total;
    expect(await totalOf(guarded)).toEqual(await totalOf(plain));
    expect((await totalOf(guarded)).branches.pct).toBeLessThan(100);
  });
});
