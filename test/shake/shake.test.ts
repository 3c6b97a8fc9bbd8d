import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from 'whenready';
import { describe, expect, test } from 'vitest';
import { createProject, node, runNode, start, whenready } from '../support/project.ts';
import { runSource, withPrelude } from '../support/runners.ts';
import { FLAKY, PRELUDE, read } from '../support/shake.ts';

const shake = (source, flags = []) => runSource('mocha', source, { flags: ['--shake', ...flags] });

describe.concurrent('the search of --shake', () => {
  test('does not shake a suite that is red to begin with', async () => {
    const run = await shake(`${FLAKY} test('is wrong', () => assert.fail());`);
    expect(run.stderr).toContain('the suite is red to begin with');
    expect(run.stderr).not.toContain('shaking');
    expect(run).toMatchObject({ code: 1, failed: ['is wrong'] });
  });

  test('blames no test for a failure that another has brought about', async () => {
    const { stderr } = await shake(`${PRELUDE} let key;
      test('culprit', async () => { randomBytes(8, (_, bytes) => (key = bytes)); await sleep(150); key = key ? 'good' : 'bad'; isBad = key === 'bad'; assert.ok(!isBad); });
      let isBad; test('bystander', () => {});
      test('victim', async () => { await new Promise((resolve) => randomBytes(1, resolve)); assert.ok(!isBad); });`);
    expect(stderr).toContain('"culprit" fails if');
    expect(stderr).not.toContain('"victim"');
  });

  test('goes on past the first failure of a round, though the user has asked Mocha to bail', async () => {
    const second = FLAKY.replace(PRELUDE, '').replace('gets its key', 'gets another key');
    const source = `${FLAKY + second} afterEach(function () { fs.appendFileSync('runs', this.currentTest.state[0]); });
      after(() => fs.appendFileSync('runs', ' '));`;
    const { folder } = await runSource('mocha', source, { flags: ['--shake'], args: ['--bail'] });
    expect(read(folder, 'runs').split(' ').slice(0, 2)).toEqual(['pp', 'ff']);
  });

  test('takes no check that a delay has put beyond the hold for a flake', async () => {
    const { stderr, code } = await shake(`${PRELUDE} require('whenready').configure({ settleLimit: 200 });
      test('checks late', () => { randomBytes(8, (_error, bytes) => assert.equal(bytes.length, 8)); });`);
    expect(stderr).toMatch(/1 of 1 place tried, no findings\n$/);
    expect(code).toBe(0);
  });

  test('counts no failure that does not repeat, and tells of one that comes with no delay', async () => {
    const { stderr, code } = await shake(`${PRELUDE}
      fs.appendFileSync('runs', 'x'); const run = fs.readFileSync('runs').length;
      test('fails later on', async () => { await new Promise((resolve) => randomBytes(1, resolve)); assert.ok(run === 1, 'worn out'); });
      test('fails once', async () => { await new Promise((resolve) => randomBytes(1, resolve)); assert.ok(run !== 2); });`);
    expect(stderr).toMatch(
      /no findings\n +1 test failed in a round with nothing held back:\n +"fails later on": worn out/,
    );
    expect(code).toBe(0);
  });

  test('names a test that the rounds did not run, and fails if they ran none', async () => {
    const body = `(done) => void randomBytes(1, done)`;
    const [some, none] = await Promise.all([
      shake(`${PRELUDE} test('stays', ${body}); test('is number ' + process.pid, ${body});`),
      shake(
        `${PRELUDE} if (fs.existsSync('lock')) throw new Error('is locked'); fs.writeFileSync('lock', ''); test('a', ${body});`,
      ),
    ]);
    expect(some.stderr).toMatch(
      /1 of 2 places tried, no findings\n +1 test did not run in the rounds.*\n +"is number \d+"\n$/,
    );
    expect(none.stderr).toMatch(
      /nothing was shaken, since the command ran none of those tests again[^]*is locked[^]*Fix:/,
    );
    expect([some.code, none.code]).toEqual([0, 1]);
  });

  test('follows the level of the finding, and allow()', async () => {
    const excused = FLAKY.replace(PRELUDE, '')
      .replace('gets its key', 'is excused')
      .replace('let key;', `let key; require('whenready').allow('timing-dependent');`);
    const { stderr, code } = await shake(FLAKY + excused, ['--timing-dependent', 'warn']);
    expect(stderr).toContain('Warning: [whenready timing-dependent] "gets its key"');
    expect(stderr).toMatch(/1 test shaken .* 1 timing-dependent \(warning\)/);
    expect(code).toBe(0);
  });

  const ENDLESS = `test('has many places', async () => { for (let turn = 0; turn < 8; turn++) for (const each of ['stat', 'access', 'readdir', 'lstat']) await fs.promises[each]('.'); });`;

  test('stops at the budget, and says how far it came', async () => {
    const { stderr, code } = await shake(PRELUDE + ENDLESS, ['--budget', '2s']);
    expect(stderr).toMatch(/shaking, 0 of 64 places tried, no findings, about 2\.0 s left/);
    expect(stderr).toMatch(
      /, \d+ of 64 places tried, no findings\n +There is more to try than fits the budget of 2\.0 s/,
    );
    expect(code).toBe(0);
  });

  test('reports what it has found at Ctrl-C', async () => {
    const source = withPrelude('mocha', `${FLAKY} ${ENDLESS} fs.appendFileSync('runs', 'x');`);
    const folder = createProject({ 'a.test.cjs': source, runs: '' });
    const { child, ended } = start(node, [whenready, '--shake', 'mocha', 'a.test.cjs'], folder);
    await eventually(() => expect(read(folder, 'runs').length).toBeGreaterThan(5), { timeout: '60s' });
    child.kill('SIGINT');
    const { stderr, code } = await ended;
    expect(stderr).toMatch(/"gets its key" fails if[^]*1 timing-dependent\n +The search was stopped\.\n$/);
    expect(code).toBe(1);
  });

  test('--replay takes a token of the first format, and says what has become of it', async () => {
    const folder = createProject({});
    const replay = (source) => {
      writeFileSync(join(folder, 'a.test.cjs'), `const test = it, assert = require('node:assert'); ${source}`);
      return runNode([whenready, '--replay', 'v1.x7gjhq.93sw9g1roy0vo.4tto1t-0-500', 'mocha', 'a.test.cjs'], folder);
    };
    const told = (code, text) => ({ code, stderr: expect.stringContaining(text) });
    expect(await replay(FLAKY)).toMatchObject(told(1, '"gets its key" fails if this crypto operation takes 500 ms'));
    expect(await replay(FLAKY.replace('sleep(200)', 'sleep(900)'))).toMatchObject(
      told(0, 'passed in spite of the delay'),
    );
    expect(await replay(FLAKY.replace('its key', 'a key'))).toMatchObject(told(2, 'The command ran no such test'));
    expect(await replay(FLAKY.replace('let key;', 'let key;\n'))).toMatchObject(told(2, 'did not come to the place'));
  });

  test('leaves the coverage of c8 as the first run wrote it', async () => {
    const folder = createProject({
      'a.test.cjs': withPrelude(
        'mocha',
        `${PRELUDE} test('a', (done) => void randomBytes(1, done)); fs.appendFileSync('runs', process.env.NODE_V8_COVERAGE ? 'covered ' : 'bare ');`,
      ),
    });
    const c8 = join(process.cwd(), 'node_modules/c8/bin/c8.js');
    const { code } = await runNode([whenready, '--shake', c8, '-r', 'json', 'mocha', 'a.test.cjs'], folder);
    expect([code, read(folder, 'runs')]).toEqual([0, 'covered bare bare ']);
    expect(readdirSync(join(folder, 'coverage'))).toContain('coverage-final.json');
  });

  test.for([
    [['--replay', 'v1.nonsense'], "--replay must be a token that --shake has printed, but got 'v1.nonsense'"],
    [['--replay', 'v2.a.b.c-0-5'], 'It comes from a later version of whenready.'],
    [['--replay', 'v1:0.1:u5uzcl:'], 'That is a value for the `replay` option of explore().'],
    [['--shake', '--replay', 'v1.a.b.c-0-5'], 'Choose one of --shake and --replay.'],
    [['--shake', '--budget', '90'], "--budget must be a time above 0 with a unit, such as '90s' or '5m', but got '90'"],
    [['--budget', '1m'], '--budget is the time for --shake, which is missing.'],
  ])('refuses %j', async ([flags, message]) => {
    const { stderr, code } = await runNode([whenready, ...flags, 'mocha'], createProject({}));
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});
