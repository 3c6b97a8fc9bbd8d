// A script sees the runner's own exit code, and not the command's summary.
import { expect, test } from 'vitest';
import { createProject, node, runNode, whenready } from '../support/project.ts';
import { binOf, jestConfig, only, runFiles, runSource, SLEEP, withPrelude } from '../support/runners.ts';

const THROWS_LATE = `setTimeout(() => { throw new Error('too late'); }, 10);`;

/** Each fails the run with no failed test: the error belongs to a try that is forgiven, or comes after the last file. */
const CHAINS = {
  jest: {
    args: '--maxWorkers=2 --no-cache',
    source: `jest.retryTimes(1); let tries = 0; test('retried', () => { if (++tries === 1) ${THROWS_LATE} });`,
  },
  mocha: {
    args: '--parallel --jobs=2 a.test.cjs b.test.cjs',
    source: `test('skipped', function () { ${THROWS_LATE} this.skip(); });`,
  },
};

test.for(only('jest', 'mocha'))('a failure in a worker of %s stops a script at its &&', async (runner) => {
  const { args, source } = CHAINS[runner];
  const folder = createProject({
    'package.json': jestConfig(),
    'a.test.cjs': withPrelude(runner, source),
    'b.test.cjs': `it('passes', () => {});`,
  });
  const run = await runNode([whenready, 'sh', '-c', `"${node}" "${binOf(runner)}" ${args} && echo deployed`], folder);
  expect(run.output).toContain('too late');
  expect(run.stdout).not.toContain('deployed');
  expect(run.code).toBe(1);
});

test.for(only('node', 'mocha', 'jest'))(
  'process.exit(0) in a hook does not forgive a finding, on %s',
  async (runner) => {
    const run = await runSource(
      runner,
      `describe('suite', () => {
      after(() => process.exit(0));
      test('forgets', () => { ${THROWS_LATE} });
    });`,
      { report: false },
    );
    expect(run.output).toContain('too late');
    expect(run.output).not.toContain('no test is failed for it');
    expect(run.code).toBe(1);
  },
);

test.for(only('node', 'mocha'))('process.exit(0) after right tests stays green, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `describe('suite', () => { after(() => process.exit(0)); test('passes', () => {}); });`,
    {
      report: false,
    },
  );
  expect(run.code, run.output).toBe(0);
});

test.for(only('jest'))('process.exit(0) in a global teardown is named, on %s', async (runner) => {
  const run = await runSource(runner, `test('forgets', () => { ${THROWS_LATE} });`, {
    files: {
      'package.json': jestConfig({ globalTeardown: './teardown.cjs' }),
      'teardown.cjs': `module.exports = () => {\n  process.exit(0);\n};`,
    },
    report: false,
  });
  expect(run.output).toMatch(/ends the run with the code 0, although the guard has failed 1 test[^]*teardown\.cjs:2/);
  expect(run.code).toBe(1);
});

test.for(only('mocha'))('a failure after a verdict does not count its test a second time, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `${SLEEP} let resume;
    test('owner', () => { new Promise((resolve) => (resume = resolve)).then(() => { throw new Error('too late'); }); });
    test('next', () => { resume(); return sleep(10); });`,
  );
  expect(run).toMatchObject({ code: 1, passed: ['owner', 'next'], failed: ['work left by "owner"'] });
});

test.for(only('jest'))(
  'a log or a require that only the hold has brought in before the end is told of, on %s',
  async (runner) => {
    const run = await runFiles(
      runner,
      {
        'logs.test.cjs': `test('logs', () => {\n  setTimeout(() => console.log('saved'), 50);\n});`,
        'loads.test.cjs': `test('loads', () => {\n  setTimeout(() => require('./lazy.cjs'), 50);\n});`,
        'in-time.test.cjs': `${SLEEP} test('logs early', () => { setTimeout(() => console.log('saved'), 5); });
        test('outlasts it', () => sleep(300));`,
        'lazy.cjs': '',
      },
      { args: ['--runInBand'] },
    );
    expect(run, run.told).toMatchObject({ code: 0, failed: [] });
    expect(run.output.match(/\S+(?=:\d+ +late-failure \(warning\))/g).sort()).toEqual([
      'loads.test.cjs:2',
      'logs.test.cjs:2',
    ]);
    expect(run.output).toContain('"Cannot log after tests are done"');
  },
);

test.for(only('mocha'))('a finding fails the command although a pipe has lost the exit code of %s', async (runner) => {
  const piped = (source) =>
    runNode(
      [whenready, 'sh', '-c', `"${node}" "${binOf(runner)}" a.cjs | cat`],
      createProject({ 'a.cjs': withPrelude(runner, source) }),
    );
  expect((await piped(`test('forgets', () => { ${THROWS_LATE} });`)).code).toBe(1);
  expect((await piped(`test('is simply wrong', () => assert.fail());`)).code).toBe(0);
});
