// The flags and the files, where the runner makes no difference.
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { eventually } from 'whenready';
import { command, project, tool } from '../support/commands.ts';
import { createProject, node, start, whenready } from '../support/project.ts';
import { only, withPrelude } from '../support/runners.ts';
import { read } from '../support/shake.ts';
import { BASELINE, baselineOf, entry, GUILTY, RIGHT, suiteOn } from './support.ts';

const CONFIG = 'whenready.config.json';
const sample = (name) => readFileSync(new URL(`samples/${name}`, import.meta.url), 'utf8');
const mochaFile = (source) => withPrelude('mocha', `\n${source}`);

describe.concurrent('limits', () => {
  test('--max-warnings counts new warnings only', async () => {
    const suite = suiteOn('mocha', { a: `test('old', ${GUILTY}); test('new', ${GUILTY});` });
    suite.know([entry('a.test.cjs', ['old'])]);
    expect((await suite.run(['--warn', '--max-warnings', '1'])).code).toBe(0);
    const { code, stderr } = await suite.run(['--warn', '--max-warnings', '0']);
    expect(code).toBe(1);
    expect(stderr).toContain('the run fails, since it has 1 warning and --max-warnings is 0.');
  });

  test('a run that guards no test fails --require-guarded, and writes no baseline', async () => {
    const suite = suiteOn('mocha', { a: `test.skip('skipped', ${GUILTY});` });
    const { code, stderr } = await suite.run(['--require-guarded', '--update-baseline']);
    expect(code).toBe(1);
    expect(stderr).toContain('no test was guarded and --require-guarded is set');
    expect(existsSync(join(suite.folder, BASELINE))).toBe(false);
  });
});

test.concurrent.for([
  [['--update-baseline'], { [BASELINE]: '{ "version": 1, "findings": [' }, `${BASELINE}: It is not valid JSON`],
  [['--prune-baseline'], { [BASELINE]: '{ "version": 2 }' }, 'comes from a later version'],
  [[], { [CONFIG]: '{ "mod": "warn" }' }, 'did you mean "mode"?'],
  [['--baseline', 'typo.json'], {}, 'There is no baseline at typo.json.'],
  [['--reporter', 'json'], {}, 'The runner owns the output'],
  [['--reporter', `json=${BASELINE}`], { [BASELINE]: baselineOf([]) }, `would write over ${BASELINE}`],
  [
    ['--reporter', 'json=a.json', '--merge', 'a.json'],
    { 'a.json': sample('report-1.json') },
    'would write over a.json',
  ],
])('%j is refused with the code 2, and changes nothing', async ([flags, files, message]) => {
  const folder = createProject(files);
  const { code, stdout, stderr } = await command([...flags, 'mocha'], folder);
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toContain(message);
  const left = readdirSync(folder).map((name) => [name, read(folder, name)]);
  expect(Object.fromEntries(left)).toEqual({ 'package.json': '{}', ...files });
});

test.concurrent('--merge joins shards for the same reporters and limits', async () => {
  const suite = suiteOn('mocha', {
    a: `test('old', ${GUILTY}); test('mended', ${RIGHT});`,
    b: `test('new', ${GUILTY});`,
  });
  suite.know([entry('a.test.cjs', ['old']), entry('a.test.cjs', ['mended'])]);
  for (const name of ['a', 'b'])
    await suite.run(['--warn', '--reporter', `json=shards/${name}.json`], { only: [name] });
  const merge = (...words) => command(['--merge', 'shards/a.json', 'shards/b.json', ...words], suite.folder);

  const joined = await merge('./shards/a.json', '--reporter', 'text', '--reporter', 'gitlab=quality.json');
  expect(joined.code).toBe(0);
  expect(joined.stderr).toContain('whenready: 3 tests guarded, 1 new, 1 known, 1 fixed\n');
  expect(JSON.parse(suite.read('quality.json'))).toMatchObject([{ location: { path: 'b.test.cjs' } }]);
  expect((await merge('--max-warnings', '0')).code).toBe(1);
  suite.write('errors.json', sample('report-1.json'));
  expect((await merge('errors.json')).code).toBe(1);
});

test.concurrent('a file is known by its real path, also if it is named through a link', async () => {
  const suite = suiteOn('mocha', { a: `test('old', ${GUILTY});` });
  suite.know([entry('a.test.cjs', ['old'])]);
  symlinkSync(suite.folder, `${suite.folder}-link`, 'junction');
  const { report } = await suite.run([], { only: [], args: [join(`${suite.folder}-link`, 'a.test.cjs')] });
  expect(report.findings).toMatchObject([{ known: true, testFile: 'a.test.cjs' }]);
});

test.concurrent('an update puts in order what a merge of two branches has left', async () => {
  const suite = suiteOn('mocha', { a: `test('a', ${GUILTY}); test('b', ${GUILTY});` });
  const [a, b] = ['a', 'b'].map((title) => entry('a.test.cjs', [title]));
  suite.know([b, a, b]);
  await suite.run(['--update-baseline']);
  expect(suite.entries()).toEqual([a, b]);
});

test.concurrent('a flag wins over configure(), that over an override, and that over the rest of the file', async () => {
  const source = `test('unreached', ${GUILTY}); test('swallows', () => { try { assert.equal(1, 2); } catch {} });`;
  const config = {
    findings: { 'unreached-assertion': 'warn', 'swallowed-failure': 'off' },
    overrides: [{ files: ['strict/**', '!**/spared.*'], findings: { 'unreached-assertion': 'error' } }],
  };
  const suite = suiteOn(
    'mocha',
    { a: source, 'strict/b': source, 'strict/spared': source },
    {
      [CONFIG]: JSON.stringify(config),
      'setup.cjs': `require('whenready').configure({ findings: { 'unreached-assertion': 'off', 'swallowed-failure': 'error' } });`,
    },
  );
  const levels = async (...call) =>
    (await suite.run(...call)).report.findings.map(({ file, kind, level }) => `${file} ${kind} ${level}`);
  expect(await levels()).toEqual([
    'a.test.cjs unreached-assertion warn',
    'strict/b.test.cjs unreached-assertion error',
    'strict/spared.test.cjs unreached-assertion warn',
  ]);
  expect(
    await levels(['--swallowed-failure', 'warn'], { only: ['strict/b'], args: ['--require', './setup.cjs'] }),
  ).toEqual(['strict/b.test.cjs swallowed-failure warn']);
});

describe.concurrent('in a workspace', () => {
  const workspace = (script) =>
    project({
      files: {
        'pnpm-workspace.yaml': 'packages: [packages/*]',
        ...Object.fromEntries(
          ['a', 'b'].flatMap((name) => [
            [`packages/${name}/package.json`, JSON.stringify({ name, scripts: { test: script } })],
            [`packages/${name}/test/it.cjs`, mochaFile(`test('old', ${GUILTY});`)],
          ]),
        ),
      },
    });
  const entries = ['a', 'b'].map((name) => entry(`packages/${name}/test/it.cjs`, ['old']));

  test('one command around those of the packages keeps one baseline, which each package finds', async () => {
    const folder = workspace(`node "${whenready}" mocha`);
    const all = await command(['--update-baseline', tool('pnpm'), '-r', 'test'], folder);
    expect(all.code, all.output).toBe(0);
    expect(all.output.match(/whenready: .* guarded.*/g)).toEqual(['whenready: 2 tests guarded, 0 new, 2 known']);
    expect(JSON.parse(read(folder, BASELINE)).findings).toEqual(entries);

    const one = await command(['--prune-baseline', 'mocha'], join(folder, 'packages/a'));
    expect(one.stderr).toContain('1 test guarded, 0 new, 1 known\n');
    expect(JSON.parse(read(folder, BASELINE)).findings).toEqual(entries);
  });

  test('commands that update one baseline at once lose none of it', async () => {
    const folder = workspace('mocha');
    const flags = ['--update-baseline', '--baseline', '../../ci/known.json'];
    await Promise.all(['a', 'b'].map((name) => command([...flags, 'mocha'], join(folder, 'packages', name))));
    expect(JSON.parse(read(folder, 'ci/known.json')).findings).toEqual(entries);
    expect(readdirSync(join(folder, 'ci'))).toEqual(['known.json']);
  });

  test("reports have paths from the config file, and those for GitHub from the repository's top", async () => {
    const folder = createProject({
      [`web/${CONFIG}`]: '{ "reporters": ["github", "json=reports/all.json"] }',
      'web/app/test/it.cjs': mochaFile(`test('a\\n::error::forged', ${GUILTY});`),
      'summary.md': 'An earlier command.\n',
    });
    const env = { GITHUB_WORKSPACE: folder, GITHUB_STEP_SUMMARY: join(folder, 'summary.md') };
    const { output } = await command(['--warn', 'mocha', '--reporter=dot'], join(folder, 'web/app'), env);
    expect(output.match(/^\s*::[^,\n]*/gm).map((line) => line.trim())).toEqual(['::warning file=web/app/test/it.cjs']);
    expect(JSON.parse(read(folder, 'web/reports/all.json')).findings[0].file).toBe('app/test/it.cjs');
    expect(read(folder, 'summary.md')).toMatch(/^An earlier command\.\n### whenready: 1 test guarded/);
  });
});

test.concurrent.for(only('vitest'))('%s annotates a failed test itself, so only warnings are added', async (runner) => {
  const suite = suiteOn(runner, {
    a: `test('fails', ${GUILTY}); test('warns', () => { setTimeout(() => assert.ok([]), 20); });`,
  });
  const { stdout } = await suite.run(['--reporter', 'github'], {
    args: ['--reporter=github-actions'],
    env: { GITHUB_STEP_SUMMARY: '' },
  });
  expect(stdout.match(/^::\w+/gm)).toEqual(['::error', '::warning']);
});

test.for(only('mocha'))("after watch mode, the report has each file's last run only", async (runner) => {
  const folder = createProject({ 'a.test.cjs': mochaFile(`test('first', ${GUILTY});`) });
  const flags = ['--reporter', 'json=report.json'];
  const { child, streams, ended } = start(node, [whenready, ...flags, runner, '--watch', 'a.test.cjs'], folder);
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  const waitsAfter = (runs) =>
    eventually(() => expect(streams.stderr.split(/waiting for changes/i).length).toBeGreaterThan(runs), '1m');
  await waitsAfter(1);
  // The new text is longer. If the file were emptied first, the runner might see only that.
  await writeFile(join(folder, 'a.test.cjs'), mochaFile(`test('second', ${GUILTY});`), { flag: 'r+' });
  await waitsAfter(2);
  child.kill('SIGINT');
  await ended;
  expect(JSON.parse(read(folder, 'report.json'))).toMatchObject({ tests: 1, findings: [{ test: ['second'] }] });
});

test.concurrent.for(only('vitest'))('the clock of a %s suite is that of its tests', async (runner) => {
  const suite = suiteOn(runner, {
    a: `describe('virtual', { clock: 'virtual' }, () => {
        test('inherits', async () => { await sleep(3_600_000); });
        describe('inner', () => { test('inherits', async () => { await sleep(3_600_000); }); });
      });`,
  });
  const { code, report, output } = await suite.run();
  expect([code, report.tests], output).toEqual([0, 2]);
});
