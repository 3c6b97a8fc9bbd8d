import { readFile } from 'node:fs/promises';
import { describe, expect, test } from 'vitest';
import { extensionOf, only, runFiles, runners, runSource } from '../support/runners.ts';

describe.for(runners)('on %s', (runner) => {
  test('observing changes no message, diff or stack', async () => {
    const hasExpect = runner === 'vitest' || runner === 'jest';
    const checks = [
      'assert.equal(one, 2)',
      'assert.deepEqual({ one }, { one: 2 })',
      'assert.ok(one === 2)',
      'assert(one === 2)',
      "assert.ok(0, 'own words')",
      "assert.ok(0, new RangeError('own error'))",
      "assert.match('a', /b/)",
      "assert.doesNotMatch('a', /a/)",
      'await assert.doesNotReject(Promise.reject(one))',
      'assert.throws(() => one)',
      'await assert.rejects(async () => one)',
      ...(runner === 'node' ? ['t.assert.ok(one === 2)', 't.assert.equal(one, 2)'] : []),
      ...(runner === 'jest' ? [] : ['chai.expect([one]).to.eql([2])', 'chai.assert.isNull(one)']),
      ...(hasExpect
        ? [
            'expect({ one }).toEqual({})',
            'expect(one).toBeNull()',
            'await expect(Promise.resolve(one)).resolves.toBe(2)',
          ]
        : []),
    ];
    const source = `const one = 1; ${runner === 'jest' ? '' : "const chai = require('chai');"} const seen = [], { toString } = {};
      test('subject', async (${runner === 'node' ? 't' : ''}) => {
        ${checks.map((check) => `try {\n${check};\n} catch (error) { seen.push(error); }`).join('\n')}
        const ownFrames = (stack) => stack.slice(0, stack.indexOf('\\n', stack.indexOf('subject.test'))).replace(/project-\\w+| \\[as equal]|\\n.*node:internal.process.task_queues.*/g, '');
        require('node:fs').writeFileSync('seen', JSON.stringify(seen.map((error) => [error.message, toString.call(error), Object.entries(error), ownFrames(error.stack)]), null, 1));
        assert.equal(seen.length, ${checks.length});
      });`;
    const seen = async (options) => {
      const run = await runSource(runner, source, options);
      expect(run.passed).toEqual(['subject']);
      // From Node 22 on, Node quotes the code that Vite generated, where we quote the user's own.
      return (await readFile(`${run.folder}/seen`, 'utf8')).replace(
        runner === 'vitest' ? /assert\.?(?=(ok)?\(one)/g : '',
        '',
      );
    };
    expect(await seen()).toBe(await seen({ command: false }));
  });

  test('node:assert is observed in every form of import', async () => {
    const forms = [
      ["const a = require('assert');", 'a'],
      ["const { strict: b } = require('node:assert');", 'b.ok'],
      ["const { ok } = require('assert/strict');", 'ok'],
      ["const c = require('node:assert').ok;", 'c'],
      ...(extensionOf(runner) === 'mjs'
        ? [
            ["import d from 'assert';", 'd'],
            ["import e from 'node:assert/strict';", 'e'],
            ["import * as f from 'node:assert';", 'f.ok'],
            ["import {\n  ok as g,\n} from 'node:assert/strict';", 'g'],
            ["import { strict as h } from 'node:assert';", 'h'],
          ]
        : []),
    ];
    const tests = forms.map(
      ([statement, call]) => `${statement}
      test('ran ${call}', () => { [1].forEach((row) => ${call}(row)); });
      test('unreached ${call}', () => { [].forEach((row) => ${call}(row)); });
      test('swallowed ${call}', () => { try { ${call}([].length); } catch {} });`,
    );
    const run = await runSource(runner, tests.join('\n'));
    expect(run.passed).toEqual(forms.map(([, call]) => `ran ${call}`));
    expect(run.failed).toHaveLength(forms.length * 2);
  });
});

test.for(only('jest'))("%s's expect is observed when it is imported", async (runner) => {
  const source = `const { expect: check, test } = require('@jest/globals');
    test('ran', () => { [1].forEach((row) => check(row).toBe(1)); });
    test('unreached', () => { [].forEach((row) => check(row).toBe(1)); });`;
  const run = await runFiles(runner, { 'a.test.cjs': source }, { args: ['--injectGlobals=false'] });
  expect(run).toMatchObject({ passed: ['ran'], failed: ['unreached'] });
});

test.for(only('vitest', 'jest'))('%s still writes an inline snapshot in its place', async (runner) => {
  const run = await runSource(runner, `\ntest('subject', () => { expect(1).toMatchInlineSnapshot(); });`, {
    args: ['-u'],
    env: { CI: '' },
  });
  expect(await readFile(`${run.folder}/subject.test.${extensionOf(runner)}`, 'utf8')).toContain(
    'toMatchInlineSnapshot(`1`)',
  );
});
