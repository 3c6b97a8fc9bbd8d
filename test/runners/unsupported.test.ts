// The version matrix runs this against runners that are too old. Those of the checkout are supported, and skip it.
import { expect, test } from 'vitest';
import { isAtLeast, only, runSource, setupLines } from '../support/runners.ts';

const OLDEST = { vitest: '2', jest: '29', mocha: '8' };

test.for(only(...Object.keys(OLDEST)))('the line of config refuses an old %s by name', async (runner, { skip }) => {
  if (isAtLeast(runner, OLDEST[runner])) skip();
  const run = await runSource(runner, `test('a', () => {});`, { command: false, report: false, ...setupLines[runner] });
  expect(run.output).toMatch(new RegExp(`${runner} [\\d.]+ is not supported.\\s+whenready supports`));
  expect(run.code).not.toBe(0);
});
