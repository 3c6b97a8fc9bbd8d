import { describe, expect, test } from 'vitest';
import { describeCases } from '../support/cases.ts';
import { importing, only, runners, runSource } from '../support/runners.ts';

const caseFile = (name) => new URL(`cases/${name}.js`, import.meta.url);

/** Tests whose first failure need not fail the run. */
const forgivenTests = {
  vitest: { 'a retry': `test('first', { retry: 1 }, seedOnRetry);`, 'test.fails': `test.fails('first', () => {});` },
  jest: {
    'a retry': `jest.retryTimes(1); test('first', seedOnRetry);`,
    'test.failing': `test.failing('first', () => {});`,
  },
  mocha: { 'a retry': `test('first', seedOnRetry).retries(1);` },
  node: { 'a todo': `test('first', { todo: true }, () => {});` },
};

const subject = `const assert = require('node:assert');
exports.parseOrDefault = (text) => { try { assert.ok(text); return text; } catch { return 'default'; } };`;

describeCases(caseFile('swallowed'), runners, { files: { 'subject.cjs': subject } });
describeCases(caseFile('unreached'));
describeCases(caseFile('leaks'), runners, { flags: ['--leak', 'error'] });
describeCases(caseFile('expect'), only('vitest', 'jest'));
describeCases(caseFile('zone'), only('jest'), { flags: ['--late-assertion=error'], args: ['--env=jsdom'] });
describeCases(caseFile('vitest-expect'), only('vitest'));
// Jest cannot load chai 6.
describeCases(caseFile('chai'), only('vitest', 'mocha', 'node'));
describeCases(caseFile('node-context'), only('node'));

describe.for(runners)('on %s', (runner) => {
  const TABLES = `const rowsOf = (count) => Array(count).fill(1);
    for (const count of [0, 1, 0]) test('some ' + count, () => rowsOf(count).forEach((row) => assert.ok(row)));
    ['a', 'b'].forEach((name) => test('none ' + name, () => rowsOf(0).forEach((row) => assert.ok(row))));`;

  test('a site that tests share fails only the last of them, and only if none reached it', async () => {
    const run = await runSource(runner, TABLES);
    expect(run.failed).toEqual(['none b']);
  });

  test('running one of them by name raises no alarm', async () => {
    const flag = { mocha: '--grep', node: '--test-name-pattern' }[runner] ?? '--testNamePattern';
    const run = await runSource(runner, TABLES, { args: [`${flag}=some 0|none b`] });
    expect(run).toMatchObject({ code: 0, passed: ['some 0', 'some 0', 'none b'] });
  });

  test('levels come from configure, and the command line wins', async () => {
    const run = await runSource(
      runner,
      `${importing(runner, 'configure', 'whenready')}
      configure({ findings: { 'swallowed-failure': 'warn', 'unreached-assertion': 'off', 'missing-await': 'off' } });
      const load = async () => 1;
      test('swallowed', () => { try { assert.equal(load.length, 2); } catch {} });
      test('unreached', () => { [].forEach((row) => assert.ok(row)); });
      test('unawaited', () => { assert.ok(load()); });`,
      { flags: ['--missing-await=error'] },
    );
    expect(run).toMatchObject({ passed: ['swallowed', 'unreached'], failed: ['unawaited'] });
    expect(run.stderr).toContain('whenready: 3 tests guarded, 1 swallowed-failure (warning), 1 missing-await\n');
  });

  test('a fault in a hook fails the first test that meets it, and warns in the rest', async () => {
    const run = await runSource(
      runner,
      `beforeEach(() => { new Promise((resolve) => setTimeout(resolve, 5)).then(() => assert.fail('not seeded')); });
      test('first', () => {}); test('second', () => {});`,
    );
    expect(run).toMatchObject({ failed: ['first'], passed: ['second'] });
    expect(run.output).toMatch(
      /Warning in "second": the hook at subject\.test\.\w+:1:\d+ failed late, as it did for "first"/,
    );
  });

  test('a fault in an afterEach hook fails one test too, also in a nested suite', async () => {
    const run = await runSource(
      runner,
      `afterEach(async () => { Promise.resolve().then(() => assert.fail('not closed')); });
      test('first', () => {}); test('second', () => {});
      describe('inner', () => { afterEach(() => new Promise((resolve) => setTimeout(resolve, 1))); test('third', () => {}); });`,
    );
    expect(run.failed.filter((name) => name !== 'inner')).toEqual(['first']);
    expect(run.output).toMatch(
      /Warning in "(inner.+)?third": work from subject\.test\.\w+:1:\d+ failed once .*afterEach/,
    );
  });

  test.for(Object.entries(forgivenTests[runner]))("a hook's fault still fails the run after %s", async ([, first]) => {
    const run = await runSource(
      runner,
      `let isSeeded, tries = 0;
      const seedOnRetry = () => { isSeeded = ++tries > 1; };
      beforeEach(() => {
        isSeeded = false;
        new Promise((resolve) => setTimeout(resolve, 5)).then(() => assert.ok(isSeeded));
      });
      ${first}
      test('second', () => {});`,
    );
    expect(run.failed, run.output).toContain('second');
  });

  test('a source that cannot be read is mentioned once, and late failures are still found', async () => {
    const run = await runSource(
      runner,
      `require('node:fs').rmSync(require('node:fs').readdirSync('.').find((name) => name.includes('.test.')));
      test('first', () => { [].forEach((row) => assert.ok(row)); });
      test('second', () => { setTimeout(() => assert.fail(), 5); });`,
    );
    expect(run).toMatchObject({ passed: ['first'], failed: ['second'] });
    expect(run.output.match(/whenready cannot read the source of/g)).toHaveLength(1);
  });
});

test.for(only('mocha'))(
  'source that is too deep for the audit is mentioned, and the run goes on, on %s',
  async (runner) => {
    const chain = `list${'.a'.repeat(20_000)}`;
    const run = await runSource(
      runner,
      `test('deep', () => { const never = (list) => assert.ok(${chain}()); }); test('next', () => {});`,
    );
    expect(run.passed).toEqual(['deep', 'next']);
    expect(run.stderr).toContain('whenready cannot read the source of');
  },
);

test.for(only('mocha'))('a test whose then only calls done has accepted both outcomes, on %s', async (runner) => {
  const chain = (onValue) =>
    `(done) => { Promise.resolve().then(${onValue}).catch((error) => { assert.equal(error.code, 'GONE'); done(); }); }`;
  const run = await runSource(
    runner,
    `test('either', ${chain('() => done()')});
    test('goes on', ${chain('() => { console.log(1); done(); }')});`,
  );
  expect(run).toMatchObject({ passed: ['either'], failed: ['goes on'] });
});
