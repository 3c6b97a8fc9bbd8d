// What happens around the tests: workers, retries, projects, reports and the ways to start the guard.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PATH } from '../../support/commands.ts';
import { createProject, whenready } from '../../support/project.ts';
import { configOf, IMPORTS, playwright, projectOf, readJson, run, runGuarded, runPlain } from './support.ts';

const GUILTY = `\ntest('guilty', async () => { for (const row of await Promise.resolve([])) expect(row).toBe(1); });`;
const RIGHT = `\ntest('right', () => expect(1).toBe(1));`;
const withSetup = (config = {}) => ({
  'playwright.config.ts': `import 'whenready/playwright/setup';\n${configOf(config)}`,
});

function withScript(folder, script) {
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ scripts: { test: script } }));
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  symlinkSync(playwright, join(folder, 'node_modules/.bin/playwright'));
  return folder;
}

test.concurrent('behind npm test, with the line of config too, a test is guarded once', async () => {
  const folder = withScript(projectOf(GUILTY, {}, withSetup()), 'playwright test | cat');
  const { code, output } = await run([whenready, 'npm', 'test'], folder, { PATH });
  expect(output).toMatch(/whenready: 1 test guarded, 1 unreached-assertion\n +a\.test\.ts:2:/);
  expect(code).toBe(1);
});

test.concurrent('by the line of config, a late failure fails the run though a retry passes', async () => {
  const source = `
test('late', () => { if (test.info().retry === 0) setTimeout(() => expect('late').toBe('in time'), 50); });
test('flaky', async () => {
  if (test.info().retry === 0) Promise.reject(new Error('in the body'));
  await new Promise((resolve) => setTimeout(resolve, 20));
});`;
  const { code, report, verdict } = await runPlain(projectOf(source, {}, withSetup({ retries: 1 })));
  expect([verdict('late').status, verdict('flaky').status]).toEqual(['flaky', 'flaky']);
  expect(report.errors).toEqual([
    expect.objectContaining({
      message: expect.stringContaining('The test "late" passed on another try'),
      location: expect.objectContaining({ line: 2 }),
    }),
  ]);
  expect(code).toBe(1);
});

test.concurrent('an error after the verdict fails the run and no other test', async () => {
  const source = `
let wake;
test('leaves a promise', () => void new Promise((resolve) => (wake = resolve)).then(() => { throw new Error('much later'); }));
test('is running then', () => { wake(); return new Promise((resolve) => setTimeout(resolve, 20)); });`;
  const { code, report, verdict } = await runGuarded(projectOf(source));
  expect(verdict('is running then').status).toBe('passed');
  expect(report.errors[0].message).toMatch(/"leaves a promise" had already ended[^]*much later/);
  expect(code).toBe(1);
});

test.concurrent('a late failure does not satisfy a test.fail', async () => {
  const source = `test('a', () => { test.fail(); setTimeout(() => expect(1).toBe(2), 800); });`;
  const { code, verdict } = await runGuarded(projectOf(source));
  expect([code, verdict('a').status]).toEqual([1, 'failed']);
});

test.concurrent('a test is one finding and one entry, whatever its projects and retries', async () => {
  const source = `test.describe('rows', () => {${GUILTY}});`;
  const folder = projectOf(source, { retries: 1, workers: 2, projects: [{ name: 'wide' }, { name: 'narrow' }] });
  const first = await runGuarded(folder, ['--reporter', 'json=ours.json']);
  expect(first.code).toBe(1);
  expect(readJson(folder, 'ours.json')).toMatchObject({
    tests: 2,
    findings: [{ kind: 'unreached-assertion', file: 'a.test.ts', line: 2, test: ['rows', 'guilty'] }],
  });

  expect((await runGuarded(folder, ['--update-baseline'])).code).toBe(0);
  const entries = () => readFileSync(join(folder, 'whenready-baseline.json'), 'utf8').match(/guilty/g) ?? [];
  expect(entries()).toHaveLength(1);
  const known = await runGuarded(folder);
  expect([known.code, known.output]).toEqual([0, expect.stringContaining('1 known')]);

  writeFileSync(join(folder, 'a.test.ts'), IMPORTS + RIGHT);
  await runGuarded(folder, ['--prune-baseline'], ['--project=wide']);
  expect(entries()).toHaveLength(0);
});

test.concurrent('the config file chooses the mode of each file', async () => {
  const config = { mode: 'warn', overrides: [{ files: ['b.test.ts'], mode: 'observe' }] };
  const source = `${GUILTY}\ntest('drops', async () => { expect.poll(() => 1).toBe(1); await test.step('a', () => {}); });`;
  const files = { 'b.test.ts': IMPORTS + source, 'whenready.config.json': JSON.stringify(config) };
  const { code, output } = await runGuarded(projectOf(source, {}, files));
  expect(output).toMatch(/4 tests guarded, .*2 unreached-assertion \(warning\)/);
  expect(output).toContain('2 missing-await (warning)');
  expect(code).toBe(0);
});

test.concurrent('a worker that comes back to a file for a retry audits it afresh', async () => {
  const source = `
test('is retried', async () => {
  expect(test.info().retry).toBe(1);
  for (const row of await Promise.resolve([1])) expect(row).toBe(1);
  for (const row of await Promise.resolve([])) expect(row).toBe(1);
});${RIGHT}`;
  const other = `${IMPORTS} test('in another file', () => {});`;
  const folder = projectOf(source, { retries: 1, retryStrategy: 'deferred' }, { 'b.test.ts': other });
  const { output, resultOf } = await runGuarded(folder);
  expect(resultOf('is retried').workerIndex).toBe(resultOf('right').workerIndex);
  expect(output).toMatch(/3 tests guarded, 1 unreached-assertion\n +a\.test\.ts:5:/);
});

test.concurrent.for([
  ['--shake', ['--shake'], {}, /--shake and --replay do not work on Playwright: .* do not reach the page/],
  ['--clock virtual', ['--clock', 'virtual'], {}, /--clock virtual does not work on Playwright: .* not reach the page/],
  [
    'the virtual clock of a config file',
    [],
    { 'whenready.config.json': '{ "clock": "virtual" }' },
    /"clock": "real" for a\.test\.ts/,
  ],
])('%s is refused with the reason', async ([, args, files, reason]) => {
  const { code, output } = await runGuarded(projectOf(RIGHT, {}, files), args);
  expect(output).toMatch(reason);
  expect(output).not.toMatch(/passed|NO TEST WAS GUARDED/);
  expect(code).toBe(2);
});

test.concurrent.for(['1.56.1', '1.67.0', '2.0.0'])('Playwright %s is refused by name', async (version) => {
  const folder = createProject({
    'node_modules/@playwright/test/package.json': JSON.stringify({ name: '@playwright/test', version }),
    'node_modules/@playwright/test/cli.js': `console.log('has run');`,
  });
  const script = [whenready, 'node', 'node_modules/@playwright/test/cli.js'];
  for (const { code, output } of [await runGuarded(folder), await run([...script, 'test'], folder)]) {
    expect(output).toContain(`playwright ${version} is not supported.\nwhenready supports Playwright 1.57 to 1.66`);
    expect(code).toBe(2);
  }
  // A suite on another runner may need its other commands.
  expect(await run([...script, 'install'], folder)).toMatchObject({ code: 0, stdout: 'has run\n' });
});

test.concurrent('a leak is what is left after the fixtures', async () => {
  const source = `
const own = test.extend({ ticker: async ({}, use) => { const timer = setInterval(() => {}, 50); await use(1); clearInterval(timer); } });
own('tidy', ({ ticker }) => expect(ticker).toBe(1));
own('leaks', () => void setInterval(() => {}, 50));`;
  const { verdict } = await runGuarded(projectOf(source), ['--leak', 'error']);
  expect(verdict('tidy').status).toBe('passed');
  expect(verdict('leaks').message).toMatch(/\[whenready leak][^]*a\.test\.ts:4:/);
});
