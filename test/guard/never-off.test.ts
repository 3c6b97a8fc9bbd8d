// However a test is registered or run, the guard either works or says that it cannot.
import { expect, test } from 'vitest';
import { runNode, runScript, whenready } from '../support/project.ts';
import { extensionOf, isAtLeast, only, runners, runSource } from '../support/runners.ts';

const UNREACHED = '() => { [].forEach((row) => assert.ok(row)); }';

const nodeMajor = Number((await runNode(['-p', 'parseInt(process.versions.node)'], '.')).stdout);

test.for(runners)('a test that comes through wrappers is audited, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `const { deeply } = require('wrappers');
    const timed = (name, body) => test(name, function () { return body.call(this); });
    timed('through its own wrapper', ${UNREACHED});
    deeply(test, 'through a library', ${UNREACHED});
    timed('innocent', () => { [1].forEach((row) => assert.ok(row)); });`,
    {
      files: {
        'node_modules/wrappers/index.js': `exports.deeply = function deeply(test, name, body, depth = 12) {
          return depth === 0 ? test(name, body) : deeply(test, name, body, depth - 1);
        };`,
      },
    },
  );
  expect(run, run.told).toMatchObject({
    failed: ['through its own wrapper', 'through a library'],
    passed: ['innocent'],
  });
  expect(run.verdict('through its own wrapper').message).toContain(`subject.test.${extensionOf(runner)}:3:`);
});

test.for(only('mocha'))('and so is one of a custom interface, or of mocha-each, on %s', async (runner) => {
  const ui = `const Mocha = require('mocha').default ?? require('mocha');
    module.exports = Mocha.interfaces.checks = (suite) => suite.on('pre-require', (context) => {
      context.it = (name, body) => suite.addTest(new Mocha.Test(name, body));
    });`;
  const run = await runSource(
    runner,
    `it('custom', ${UNREACHED}); require('mocha-each')([1], it, () => {}).it('each', ${UNREACHED});`,
    { files: { 'ui.cjs': ui }, args: ['--require', './ui.cjs', '--ui', 'checks'] },
  );
  expect(run.failed, run.told).toEqual(['custom', 'each']);
});

test.for(runners)('the summary counts the tests that could not be audited, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `const body = ${UNREACHED};
    test('by name', body);
    test('very long', () => { for (let row = 0; row < 2100; row++) assert.ok(true); [].forEach((row) => assert.ok(row)); });`,
  );
  expect(run.stderr).toContain(
    '2 tests not audited for unreached assertions: 1 whose body is not written in the call that registers it, 1 with too many assertions',
  );
});

test.runIf(isAtLeast('mocha', '9')).for(only('mocha'))('%s --dry-run gives no finding', async (runner) => {
  const run = await runSource(runner, `test('subject', () => { [1].forEach((row) => assert.ok(row)); });`, {
    args: ['--dry-run'],
  });
  expect(run).toMatchObject({ code: 0, passed: ['subject'], stderr: '' });
});

test.runIf(nodeMajor >= 24).for(only('node'))('%s with no isolation in a config file is guarded', async (runner) => {
  const run = await runSource(runner, `test('guilty', ${UNREACHED});`, {
    files: { 'node.config.json': JSON.stringify({ test: { 'test-isolation': 'none' } }) },
    args: ['--experimental-config-file=node.config.json'],
  });
  expect(run.failed, run.told).toEqual(['guilty']);
});

test.runIf(nodeMajor >= 24).for(only('node'))(
  '%s --test-rerun-failures does not audit what it skips',
  async (runner) => {
    const args = ['--test-rerun-failures=state.json'];
    const first = await runSource(
      runner,
      `test('passes at once', () => { [1].forEach((row) => assert.ok(row)); });
    test('passes later', () => assert.ok(process.env.SECOND));`,
      { args },
    );
    expect(first.failed).toEqual(['passes later']);
    const second = await runNode([whenready, 'node', '--test', ...args], first.folder, { SECOND: '1' });
    expect(second.code, second.output).toBe(0);
  },
);

test('the clock waits for a file read on a Node that cannot list its requests', async () => {
  const { stdout, stderr } = await runScript(`
    import { readFile } from 'node:fs/promises';
    delete process._getActiveRequests;
    const { withVirtualTime } = await import('whenready');
    await withVirtualTime(async () => {
      const timer = new Promise((resolve) => setTimeout(resolve, 900, 'the timer'));
      console.log(await Promise.race([timer, readFile('script.mjs').then(() => 'the read')]));
    });`);
  expect(stdout, stderr).toBe('the read\n');
});
