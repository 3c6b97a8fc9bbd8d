import { expect, test } from 'vitest';
import { chromium } from '../../support/platforms.ts';
import { projectOf, runGuarded, runPlain } from './support.ts';

const STEPS_REPORTER = `const lines = [];
const place = ({ file = '', line, column } = {}) => [file.replace(process.cwd(), ''), line, column].join(':');
export default class {
  onStepEnd(test, result, step) { lines.push([step.titlePath().join(' > '), place(step.location), step.error?.stack].join(' ')); }
  onTestEnd(test, result) { lines.push([test.title, place(test.location), result.status, result.workerIndex, ...result.errors.map((error) => error.stack), ...result.attachments.map(({ name }) => name), ...result.stdout].join(' ')); }
  onEnd() { console.log(lines.join('\\n')); }
}`;

test.skipIf(!chromium)('steps, places, stacks, fixtures and the environment are those of a plain run', async () => {
  const source = `
const log = (text) => console.log(text);
const own = test.extend({
  shared: [async ({}, use) => { const timer = setInterval(() => {}, 50); await use(1); clearInterval(timer); }, { scope: 'worker' }],
  inner: async ({ shared }, use) => { log('inner up'); await use(shared); log('inner down'); },
  outer: async ({ inner, page }, use) => { await page.setContent('<h1>Ada</h1>'); await use(inner); log('outer down'); },
});
own.beforeAll(() => log(JSON.stringify([process.execArgv, Object.keys(process.env).filter((name) => /whenready|NODE_OPT/i.test(name))])));
own.afterEach(({}, { status, fn }) => log(status + fn.length));
own.afterAll(() => log('after all'));
own('passes', async ({ page, outer: renamed }) => {
  await own.step('boxed', () => expect(page.locator('h1')).toHaveText('Ada'), { box: true });
  await page.locator('h1').click();
  await page.keyboard.press('a');
  expect(renamed).toBe(1);
});
own('fails in a step', async ({ outer }) => { await own.step('step', async () => expect(outer).toBe(2)); });
own('fails in an action', async ({ page }) => { await page.locator('!').click(); });`;
  const config = { reporter: './steps.ts', use: { trace: 'retain-on-failure' } };
  const folder = projectOf(source, config, { 'steps.ts': STEPS_REPORTER });
  const [plain, guarded] = [await runPlain(folder), await runGuarded(folder, ['--leak', 'error'])];
  expect(plain.stdout).toMatch(/^passes \/a\.test\.ts:11:\d+ passed[^]*trace/m);
  expect(guarded.stdout).toBe(plain.stdout);
  expect(guarded.stderr).toContain('3 tests guarded, no findings');
});
