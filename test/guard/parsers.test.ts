// Babel reads what oxc cannot, and the findings are the same from either tree.
import { describe, expect, test } from 'vitest';
import { describeCases } from '../support/cases.ts';
import { only, runFiles } from '../support/runners.ts';

describe('with no binary of oxc', () => {
  const env = { NAPI_RS_NATIVE_LIBRARY_PATH: 'missing.node' };
  const subject = `exports.parseOrDefault = () => 'default';`;
  describeCases(new URL('cases/unreached.js', import.meta.url), only('mocha'), { env });
  describeCases(new URL('cases/swallowed.js', import.meta.url), only('mocha'), {
    env,
    files: { 'subject.cjs': subject },
  });

  test.for(only('mocha'))('it is Babel that is loaded, on %s', async (runner) => {
    const source = `it('a', () => console.log('babel:', Object.keys(require.cache).some((file) => /@babel.parser/.test(file))));`;
    const run = (options) => runFiles(runner, { 'a.test.cjs': source }, options);
    expect((await run({ env })).stdout).toContain('babel: true');
    expect((await run({})).stdout).toContain('babel: false');
  });
});

test.for(only('mocha'))('a file is parsed once, however many of its tests need the tree, on %s', async (runner) => {
  // The functions of oxc cannot be replaced, so it is Babel that counts.
  const env = { NAPI_RS_NATIVE_LIBRARY_PATH: 'missing.node' };
  const count = `const parser = require('@babel/parser'), { parse } = parser;
    globalThis.parses = 0;
    parser.parse = (...args) => (parses++, parse(...args));`;
  const source = `const assert = require('node:assert');
    it('one', () => { [].forEach(() => assert.fail()); });
    it('two', () => { [1].forEach((row) => assert.ok(row)); });
    it('parsed once', () => assert.equal(parses, 1));`;
  const run = await runFiles(
    runner,
    { 'a.test.cjs': source, 'count.cjs': count },
    { args: ['--require=./count.cjs'], env },
  );
  expect(run.passed, run.told).toEqual(['one', 'two', 'parsed once']);
});

test.for(only('mocha'))('a file in Flow is audited, on %s', async (runner) => {
  // The transform keeps every column where it is.
  const strip = String.raw`const { prototype } = require('node:module'), { _compile } = prototype;
    prototype._compile = function (code, file) {
      return _compile.call(this, file.includes('.test.') ? code.replace(/: \?{\|.*?\|}/, (type) => ' '.repeat(type.length)) : code, file);
    };`;
  const source = `const assert = require('node:assert');
    it('guilty', () => { [].forEach((row: ?{| id: number |}) => assert.ok(row)); });`;
  const run = await runFiles(runner, { 'a.test.cjs': source, 'strip.cjs': strip }, { args: ['--require=./strip.cjs'] });
  expect(run.verdict('guilty').message).toContain('[whenready unreached-assertion]');
});
