// What the command says of tests that it cannot follow, and the line of config in a page.
import { beforeAll, describe, expect, test } from 'vitest';
import { browserConfig, findOnPath, sayMissing } from '../../support/platforms.ts';
import { createProject, runNode, scratch, start, whenready } from '../../support/project.ts';
import { describeInChromium, runInChromium } from '../support.ts';

const file = (name) => `
import { expect, test } from 'vitest';
import { futureValue, withVirtualTime } from 'whenready';
import { asyncFunSuite, test as guarded } from 'whenready/vitest';
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
test('${name} drops', () => void futureValue(sleep(1)));
guarded('${name} sleeps', { now: 0 }, () => sleep(1e7).then(() => expect(Date.now()).toBe(1e7)));
asyncFunSuite('spec', { now: 0 }, (test) => test('${name} specifies', () => futureValue(withVirtualTime(() => sleep(1e7)))));
test.concurrent('${name} is concurrent', () => sleep(1));
test('${name} counts the files of its page', () => void console.log('file', (globalThis.files = (globalThis.files ?? 0) + 1)));`;

describeInChromium('The line of config, with two files in one page under the command', () => {
  let run;
  beforeAll(async () => {
    const test = { setupFiles: ['whenready/vitest/setup'], isolate: false, fileParallelism: false };
    const files = {
      'a.test.js': file('a'),
      'b.test.js': file('b'),
      'vitest.config.js': browserConfig({
        test,
        top: `server: { fs: { allow: ['${scratch}', '${process.cwd()}'] } },`,
      }),
    };
    run = await runInChromium(files, [whenready, '--require-guarded', 'vitest']);
  });

  test('guards every test of each file', () => {
    expect(run.output).toContain('file 2');
    for (const name of ['a', 'b']) {
      expect(run.verdict(`${name} drops`).message).toMatch(new RegExp(`missing-await[^]*${name}\\.test\\.js:6:`));
      for (const verb of ['sleeps', 'specifies']) expect(run.verdict(`${name} ${verb}`).status).toBe('passed');
    }
  });

  test('leaves a concurrent test alone, and says so', () => {
    expect(run.verdict('a is concurrent').status).toBe('passed');
    expect(run.output).toContain('whenready does not guard the concurrent test "a is concurrent"');
  });

  test('says that there was no audit, and not that nothing was guarded', () => {
    expect(run.stderr).toContain('whenready: the tests in a browser got no audit.');
    expect(run.stderr).toContain('since no test was audited and --require-guarded is set');
    expect(run.output).not.toMatch(/no test was guarded|0 tests guarded/i);
  });
});

describeInChromium('An error that no failed test accounts for', () => {
  test('still fails the run', async () => {
    const source = `
      import { afterAll, expect } from 'vitest';
      import { asyncFunSuite, test } from 'whenready/vitest';
      const throwLater = (message) => void setTimeout(() => { throw new Error(message); });
      const sleep = () => new Promise((resolve) => setTimeout(resolve, 5));
      const firstTry = ({ task }) => !task.result.retryCount;
      test('retried', { retry: 1 }, (context) => { if (firstTry(context)) throwLater('first try'); });
      test('virtual', { retry: 1, now: 0 }, (context) => { if (firstTry(context)) throwLater('on the clock'); return sleep(); });
      test('skips', { retry: 1 }, (context) => (firstTry(context) ? throwLater('before a skip') : context.skip()));
      test.fails('fails twice', () => { throwLater('second failure'); expect(1).toBe(2); });
      test.fails('fails once', () => throwLater('forgiven'));
      const fixture = async (test) => (await test({}), { status: 'succeeded' });
      asyncFunSuite('spec', { fixture }, (test) => test('passed by its fixture', async () => (throwLater('forgiven'), expect(1).toBe(1))));
      afterAll(() => new Promise((resolve) => { reportError(new Error('after the tests')); setTimeout(resolve, 50); }));`;
    const { code, output, tests } = await runInChromium({ 'a.test.js': source, 'vitest.config.js': browserConfig() });
    expect(tests.filter(({ status }) => status === 'failed')).toEqual([]);
    const errors = output.slice(output.indexOf('Unhandled Errors'));
    expect(errors).toMatch(/"retried" passed on another try[^]*first try/);
    expect(errors).toMatch(/"virtual" passed on another try[^]*on the clock/);
    expect(errors).toMatch(/"skips" was skipped on another try[^]*before a skip/);
    expect(errors).toMatch(/"fails twice" is expected to fail, and does for another reason[^]*second failure/);
    expect(errors).toContain('after the tests');
    expect(errors).toContain('caught 5 unhandled errors');
    expect(code).toBe(1);
  });
});

describeInChromium('A config that has dropped the condition `module`', () => {
  test('is told so', async () => {
    const config = browserConfig({ top: "resolve: { conditions: ['browser'] }," });
    const { output } = await runInChromium({ 'a.test.js': "import 'whenready';", 'vitest.config.js': config });
    expect(output).toContain("Fix: keep both 'browser' and 'module'");
  });
});

describe.for([
  ['bun', "import { test } from 'bun:test';", 'run'],
  ['deno', 'const { test } = Deno;', 'task'],
])('%s', ([name, runner, runScript]) => {
  const env = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
  const project = (body) =>
    createProject({
      'package.json': JSON.stringify({ type: 'module', scripts: { test: `${name} test` } }),
      'a.test.js': `${runner} test('one', () => { ${body} });`,
    });

  test.for([
    [name, 'test'],
    ['npm', 'test'],
    [name, runScript, 'test'],
  ])('the command says that it cannot guard %s %s', async (command, { skip }) => {
    if (!findOnPath(name)) skip(sayMissing(name, 'The command'));
    const { code, output } = await runNode([whenready, ...command], project(''), env);
    expect(output).toMatch(/1 pass/);
    expect(output).toContain(`whenready: this command cannot guard \`${name} test\``);
    expect(output).not.toContain('line of config');
    expect(code).toBe(0);
  });

  test('a rejection of other code beside a clock still ends the process', async ({ skip }) => {
    if (!findOnPath(name)) skip(sayMissing(name, 'A rejection beside a clock'));
    const source = `
      import { withVirtualTime } from 'whenready';
      await withVirtualTime(() => void Promise.reject(new Error('inside'))).catch((error) => console.log('caught', error.message));
      const run = withVirtualTime(() => new Promise((resolve) => setTimeout(resolve, 1e7)));
      Promise.reject(new Error('out' + 'side'));
      await run;`;
    const args = name === 'deno' ? ['run', '--node-modules-dir=manual', 'a.mjs'] : ['a.mjs'];
    const { code, output } = await start(name, args, createProject({ 'a.mjs': source }), env).ended;
    expect(output).toMatch(/caught inside[^]*outside/);
    expect(code).toBe(1);
  });
});
