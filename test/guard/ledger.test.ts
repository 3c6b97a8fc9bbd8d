// An error that the guard takes from the runner fails the run, even when no test ends up failed for it.
import { describe, expect, test } from 'vitest';
import { importing, only, runFiles, runners, runSource, setupLines, SLEEP, withPrelude } from '../support/runners.ts';

const CRASH = `setTimeout(() => { throw new Error('the lost error'); }, 5);`;
const FIRST_TRY = `if (!globalThis.hasTried) { globalThis.hasTried = true; ${CRASH} }`;
const NEXT = `${SLEEP} test('next', () => sleep(30));`;

const WAYS_TO_LOSE = [
  ['vitest', 'a retry', `test('subject', { retry: 1 }, () => { ${FIRST_TRY} });`, 'passed on another try'],
  ['jest', 'a retry', `jest.retryTimes(1); test('subject', () => { ${FIRST_TRY} });`, 'passed on another try'],
  ['mocha', 'a retry', `test('subject', () => { ${FIRST_TRY} }).retries(1);`, 'passed on another try'],
  [
    'vitest',
    'a skip in a hook',
    `describe('suite', () => { beforeEach(({ skip }) => { ${CRASH} skip(); }); test('subject', () => {}); });`,
    '',
  ],
  ['node', 'a todo', `test('subject', { todo: true }, () => { ${CRASH} });`, 'is a todo'],
  [
    'vitest',
    'an expected failure',
    `test.fails('subject', () => { ${CRASH} assert.equal(1, 2); });`,
    'is expected to fail, and does for another reason',
  ],
  ['jest', 'an expected failure', `test.failing('subject', () => { ${CRASH} assert.equal(1, 2); });`, ''],
].filter(([runner]) => runners.includes(runner));

describe.for(WAYS_TO_LOSE)('on %s, %s', ([runner, , source, reason]) => {
  test.for([
    ['command', {}],
    ['line of config', { command: false, ...setupLines[runner] }],
  ])('loses no error under the %s', async ([, options]) => {
    const run = await runSource(runner, `${source} ${NEXT}`, options);
    expect(run.code, run.told).toBe(1);
    expect(run.told).toContain('the lost error');
    expect(run.told).toContain(reason);
    expect(run.passed).toContain('next');
  });
});

test.for(
  [
    ['jest', '--maxWorkers=2 --no-cache'],
    ['mocha', '--parallel --jobs=2'],
  ].filter(([runner]) => runners.includes(runner)),
)('a worker of %s fails the run for it', async ([runner, args]) => {
  const [, , source] = WAYS_TO_LOSE.find(([name]) => name === runner);
  const files = { 'a.test.cjs': withPrelude(runner, source), 'b.test.cjs': withPrelude(runner, NEXT) };
  const run = await runFiles(runner, files, { args: args.split(' ') });
  expect(run.code, run.told).toBe(1);
  expect(run.stderr).toContain('1 error failed the run, though no test is failed for it');
});

test.for(only('mocha').flatMap(() => [true, false]))(
  "an error after a parallel Mocha worker's last file fails the run (command: %s)",
  async (command) => {
    const files = {
      'a.test.cjs': `it('owner', () => { setTimeout(() => { throw new Error('overdue'); }, 1100); });`,
      'b.test.cjs': `it('slow', () => new Promise((resolve) => setTimeout(resolve, 2500))).timeout(0);`,
      ...(command ? {} : setupLines.mocha.files),
    };
    const run = await runFiles('mocha', files, { command, args: ['--parallel', '--jobs=2'] });
    expect(run.code, run.told).toBe(1);
    expect(run.told).toContain('overdue');
  },
);

test.for(only('vitest'))('an error after the verdict is reported beside a logger, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `${SLEEP} let release;
    process.on('unhandledRejection', () => {});
    test('owner', () => { new Promise((resolve) => (release = resolve)).then(() => assert.equal(1, 2)); }, );
    test('bystander', async () => { release(); await sleep(30); });`,
    { flags: ['--unreached-assertion=off'] },
  );
  expect(run.code, run.told).toBe(1);
  expect(run.told).toContain('The test "owner" had already ended');
});

describe.for(only('vitest'))('what the settings of %s ignore', (runner) => {
  const config = (lines) =>
    `export default { test: { ${lines} onUnhandledError: (error) => !error.message.includes('known') } };`;
  const crashing = (message) => `test('subject', () => { setTimeout(() => { throw new Error('${message}'); }, 5); });`;

  test.for([
    ['command', true, ''],
    ['line of config', false, `setupFiles: ['whenready/vitest/setup'],`],
  ])('stays ignored under the %s, and nothing else is', async ([, command, lines]) => {
    const options = { command, files: { 'vitest.config.mjs': config(lines) } };
    expect(await runSource(runner, crashing('a known error'), options)).toMatchObject({ code: 0, passed: ['subject'] });
    expect(await runSource(runner, crashing('another error'), options)).toMatchObject({ code: 1 });
  });
});

test.for(only('mocha', 'node'))('an exit with 0 in the middle of a test fails the run, on %s', async (runner) => {
  const run = await runSource(runner, `test('first', () => {}); test('quitter', () => process.exit(0));`);
  expect(run.code, run.told).toBe(1);
  expect(run.told).toContain('The run ended before the test "quitter" had a verdict.');
  expect(run.stderr).not.toContain('no findings');
});

test.for(runners)("an application's own TestPendingError is a failure, on %s", async (runner) => {
  const run = await runSource(
    runner,
    `${importing(runner, 'pending', 'whenready')}
    for (const name of ['TestPendingError', 'TestCanceledError'])
      test(name, () => { throw Object.assign(new Error('the lab is busy'), { name }); });
    test('ours', () => { pending(); });`,
  );
  expect(run).toMatchObject({ failed: ['TestPendingError', 'TestCanceledError'], skipped: ['ours'] });
});
