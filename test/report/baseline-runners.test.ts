import { describe, expect, test } from 'vitest';
import { node, runNode, whenready } from '../support/project.ts';
import { binOf, importing, jestConfig, only, runners, setupLines } from '../support/runners.ts';
import { BASELINE, entry, GUILTY, RIGHT, suiteOn } from './support.ts';

const lateBy = (time) => `() => { setTimeout(() => assert.equal([].length, 2), ${time}); }`;

describe.concurrent.for(runners)('a baseline on %s', (runner) => {
  test('takes in the old findings, fails for a new one, and is pruned of the fixed', async () => {
    const users = (namesake, rest) => `
      describe('users', () => {
        test('twice', ${GUILTY});
        test('twice', ${namesake});
        test('swallows', () => { try { assert.equal(1, 2); } catch {} });
        ${rest}
      });`;
    const suite = suiteOn(runner, {
      'test/b': users(GUILTY, `test('renamed', ${GUILTY});`),
      'test/a': `test('mended', ${GUILTY});\ntest('odd "title"\\n::é', ${GUILTY});`,
      'test/gone': `test('gone', ${GUILTY});`,
    });
    const [a, b, gone] = ['test/a', 'test/b', 'test/gone'].map(suite.fileOf);
    const [odd, swallows] = [entry(a, ['odd "title"\n::é']), entry(b, ['users', 'swallows'], 'swallowed-failure')];

    const first = await suite.run(['--update-baseline']);
    expect(first.code, first.output).toBe(0);
    expect(suite.entries()).toEqual([
      entry(a, ['mended']),
      odd,
      entry(b, ['users', 'renamed']),
      swallows,
      entry(b, ['users', 'twice'], 'unreached-assertion', 2),
      entry(gone, ['gone']),
    ]);

    suite.edit('test/a', `\n\ntest('mended', ${RIGHT});\ntest('odd "title"\\n::é', ${GUILTY});`);
    suite.edit('test/b', users(RIGHT, `test('planted', ${GUILTY});`));
    suite.remove('test/gone');
    const second = await suite.run(['--prune-baseline']);
    expect(second.code).toBe(1);
    expect(second.stderr).toContain('whenready: 6 tests guarded, 1 new, 3 known, 3 fixed\n');
    expect(second.found.filter((line) => line.startsWith('new'))).toEqual(['new unreached-assertion users > planted']);
    expect(suite.entries()).toEqual([odd, swallows, entry(b, ['users', 'twice'])]);
  });

  test('is followed by the line of config, as is the config file', async () => {
    const { files, args } = setupLines[runner];
    const suite = suiteOn(
      runner,
      { a: `test('old', ${GUILTY});\ntest('planted', ${GUILTY});`, 'legacy/b': `test('excused', ${GUILTY});` },
      { ...files, 'whenready.config.json': '{ "overrides": [{ "files": ["legacy"], "mode": "warn" }] }' },
    );
    if (runner === 'jest')
      suite.write('package.json', jestConfig({ transform: {}, setupFilesAfterEnv: ['whenready/jest/setup'] }));
    suite.know([entry(suite.fileOf('a'), ['old'])]);
    const { code, output } = await suite.plain({ args });
    expect(code).toBe(1);
    expect(output).toContain('Warning in "excused"');
    expect(output).toMatch(/Tests:? +1 failed(?:,| \|) 2 passed|2 passing.*\n +1 failing|pass 2\n. fail 1/);
    expect(output).toContain(`${suite.fileOf('a')}:3:`);
  });

  test('says nothing of the tests that a run leaves out', async () => {
    const suite = suiteOn(runner, {
      a: `
        test('picked', ${RIGHT});
        test('other title', ${RIGHT});
        describe('other suite', () => { test('inner', ${RIGHT}); });
        test.skip('picked but skipped', ${RIGHT});
        describe.skip('picked in a skipped suite', () => { test('inner', ${RIGHT}); });
        test('picked parent', () => { throw new Error('before its subtest'); });
        test('picked but red', () => { throw new Error('red'); });
        describe('picked with a red hook', () => {
          before(() => { throw new Error('red'); });
          test('picked inside', ${RIGHT});
        });`,
      b: `test('picked in another file', ${RIGHT});`,
      c: `describe('picked', () => { throw new Error('no test is added'); });`,
    });
    const [a, b, c] = ['a', 'b', 'c'].map(suite.fileOf);
    const rest = [
      entry(a, ['other suite', 'inner']),
      entry(a, ['other title']),
      entry(a, ['picked but red']),
      entry(a, ['picked but skipped']),
      entry(a, ['picked in a skipped suite', 'inner']),
      ...(runner === 'node' ? [entry(a, ['picked parent', 'subtest'])] : []),
      entry(a, ['picked with a red hook', 'picked inside']),
      entry(b, ['picked in another file']),
      entry(c, ['picked', 'never added']),
    ];
    suite.know([entry(a, ['picked']), ...rest]);
    const filter = { mocha: '--grep', node: '--test-name-pattern' }[runner] ?? '-t';
    // Mocha runs nothing if a file fails to load.
    await suite.run(['--update-baseline'], { args: [filter, 'picked'], only: runner === 'mocha' ? ['a'] : ['a', 'c'] });
    expect(suite.entries()).toEqual(rest);
  });

  test('keeps the tests that .only leaves out', async () => {
    const suite = suiteOn(runner, {
      a: `test.only('focus', ${RIGHT}); test('beside', ${RIGHT}); describe('suite', () => { test('inner', ${RIGHT}); });`,
    });
    const rest = [entry(suite.fileOf('a'), ['beside']), entry(suite.fileOf('a'), ['suite', 'inner'])];
    suite.know([entry(suite.fileOf('a'), ['focus']), ...rest]);
    await suite.run(['--prune-baseline'], { args: runner === 'node' ? ['--test-only'] : [], env: { CI: '' } });
    expect(suite.entries()).toEqual(rest);
  });

  test('loses nothing to a run that is cut short', async () => {
    // Jest and Mocha run one file in the command's own process, which has to live to change anything.
    const stop = runner === 'jest' || runner === 'mocha' ? 'process.exit(1)' : `process.kill(process.pid, 'SIGKILL')`;
    const suite = suiteOn(runner, {
      a: `test('mended', ${RIGHT});\ntest('kills', () => { ${stop}; });\ntest('last', ${RIGHT});`,
    });
    suite.know([entry(suite.fileOf('a'), ['last']), entry(suite.fileOf('a'), ['mended']), entry('gone.js', ['gone'])]);
    const before = suite.read(BASELINE);
    const { code } = await suite.run(['--update-baseline']);
    expect(code).not.toBe(0);
    expect(suite.read(BASELINE)).toBe(before);
  });

  test('hides no error that the runner sees by itself', async () => {
    const suite = suiteOn(runner, {
      a: `test('late', ${lateBy(20)});\ntest('slow', async () => { await sleep(150); });`,
    });
    const update = await suite.run(['--update-baseline']);
    expect(suite.entries()).toEqual([entry(suite.fileOf('a'), ['late'], 'late-failure')]);
    const known = await suite.run();
    expect(known.found).toEqual(['known late-failure late']);
    expect([update.code, known.code]).not.toContain(0);
  });
});

const lateFailures = [
  ...only('vitest', 'mocha', 'node').map((runner) => [
    runner,
    'a throw after the last test',
    lateBy(runner === 'vitest' ? 800 : 200),
  ]),
  ...only('mocha').map((runner) => [
    runner,
    'a rejection',
    '() => { sleep(1).then(() => assert.equal([].length, 2)); }',
  ]),
];

test.concurrent.for(lateFailures)(
  'on %s, %s that is known leaves the exit code as it is plain',
  async ([runner, , body]) => {
    const suite = suiteOn(runner, { a: `test('late', ${body});\ntest('next', async () => { await sleep(20); });` });
    const plain = await suite.plain();
    const update = await suite.run(['--observe', '--update-baseline']);
    expect(suite.entries()).toEqual([entry(suite.fileOf('a'), ['late'], 'late-failure')]);
    const known = await suite.run();
    expect([update.code, known.code].map(Boolean), update.output + known.output).toEqual([!!plain.code, !!plain.code]);
    expect(known.report.fixed).toEqual([]);
  },
);

test.concurrent.for(only('mocha'))(
  'a known error is not raised for a timer that would never have fired',
  async (runner) => {
    const suite = suiteOn(runner, {
      a: `test('late', () => { setTimeout(() => { throw new Error('late'); }, 300).unref(); });
      test('held', () => { const timer = setTimeout(() => {}, 400); process.once('stop', () => clearTimeout(timer)); });
      after(() => { process.emit('stop'); });`,
    });
    suite.know([entry(suite.fileOf('a'), ['late'], 'late-failure')]);
    const { code, found, output } = await suite.run();
    expect([code, found], output).toEqual([0, ['known late-failure late']]);
  },
);

test.concurrent.for(only('vitest', 'jest', 'mocha'))('the tries of a test on %s count as one', async (runner) => {
  const [setUp, args] = {
    vitest: ['', ['--retry=2']],
    jest: ['jest.retryTimes(2);', []],
    mocha: ['', ['--retries=2']],
  }[runner];
  const suite = suiteOn(runner, {
    a: `${setUp} let tries = 0;
      test('flaky', () => {
        try { assert.equal(1, 2); } catch {}
        if (++tries < 3) throw new Error('again');
      });
      test('planted', ${GUILTY});`,
  });
  suite.know([entry(suite.fileOf('a'), ['flaky'], 'swallowed-failure')]);
  const { found, report } = await suite.run([], { args });
  expect(found).toEqual(['known swallowed-failure flaky', 'new unreached-assertion planted']);
  expect(report.tests).toBe(2);
});

test.concurrent.for(only('mocha'))('the file is the same with any number of workers', async (runner) => {
  const sources = Object.fromEntries(
    ['Z', 'a', 'é'].map((name) => [name, `test('b', ${GUILTY}); test('B', ${GUILTY}); test('b', ${GUILTY});`]),
  );
  const [serial, parallel] = [suiteOn(runner, sources), suiteOn(runner, sources)];
  await serial.run(['--update-baseline'], { only: ['é', 'a', 'Z'] });
  await parallel.run(['--update-baseline'], { args: ['--parallel', '--jobs=2'] });
  expect(serial.entries().map(({ file, test, count }) => file[0] + test + count)).toEqual(
    'ZB1 Zb2 aB1 ab2 éB1 éb2'.split(' '),
  );
  expect(parallel.read(BASELINE)).toBe(serial.read(BASELINE));
});

test.concurrent.for(only('jest'))('one shard prunes its own files only', async (runner) => {
  const suite = suiteOn(runner, { a: `test('a', ${RIGHT});`, b: `test('b', ${RIGHT});` });
  suite.know(['a', 'b'].map((name) => entry(suite.fileOf(name), [name])));
  const { report } = await suite.run(['--prune-baseline'], { args: ['--shard=1/2'] });
  expect([report.fixed.length, suite.entries().length]).toEqual([1, 1]);
  expect(suite.entries()).not.toEqual(report.fixed);
});

test.concurrent.for(runners)('on %s each mode finds the same, and counts what allow excuses', async (runner) => {
  const suite = suiteOn(runner, {
    a: `${importing(runner, 'allow', 'whenready')}
      test('excused', () => { allow('unreached-assertion'); [].forEach((row) => assert.ok(row)); });
      test('needless', () => { allow('swallowed-failure'); assert.ok(1); });
      test('unreached', ${GUILTY});
      test('swallows later', () => { Promise.allSettled([sleep(5).then(() => assert.equal([].length, 2))]); });
      test('passes later', () => { setTimeout(() => assert.equal(1, 1), 20); });`,
  });
  const expected = [
    'new unreached-assertion unreached',
    'new swallowed-failure swallows later',
    'new late-assertion passes later',
  ];
  // The default and --warn differ in nothing that depends on the runner.
  for (const mode of ['--enforce', '--observe', ...(runner === 'mocha' ? ['--warn'] : [])]) {
    const run = await suite.run([mode]);
    expect([run.code !== 0, run.found], run.output).toEqual([mode === '--enforce', expected]);
    expect(run.stderr).toContain('1 finding excused by allow()');
    expect(run.stderr.match(/\S+ +allow\('.*'\) excused nothing/g)).toEqual([
      expect.stringMatching(/^a\.test\.[cm]js:4:\d+ {2}allow\('swallowed-failure'\)/),
    ]);
  }
});

test.concurrent.for(only('mocha'))('a known late failure hides no new fault of another kind, on %s', async (runner) => {
  const bodyWith = (rest) => `test('late', () => { ${rest} setTimeout(() => assert.equal([].length, 2), 200); });`;
  const suite = suiteOn(runner, { a: bodyWith('try { assert.equal([].length, 3); } catch {}') });
  suite.know([entry(suite.fileOf('a'), ['late'], 'late-failure')]);
  const { code, found, output } = await suite.run([], { args: ['--exit'] });
  expect([code, found.toSorted()], output).toEqual([1, ['known late-failure late', 'new swallowed-failure late']]);
  await suite.run(['--update-baseline'], { args: ['--exit'] });
  expect((await suite.run([], { args: ['--exit'] })).code).toBe(0);
});

test.concurrent.for(only('mocha'))('a config file that a run does not read is pointed out, on %s', async (runner) => {
  const suite = suiteOn(
    runner,
    {},
    { 'whenready.config.json': '{}', 'api/whenready.config.json': '{}', 'api/a.cjs': `it('passes', () => {});` },
  );
  const { stderr, code } = await runNode(
    [whenready, 'sh', '-c', `cd api && "${node}" "${binOf(runner)}" a.cjs`],
    suite.folder,
  );
  expect(stderr).toMatch(/api.whenready\.config\.json is not read.*\nFix: move its settings to "overrides"/);
  expect(code).toBe(0);
});
