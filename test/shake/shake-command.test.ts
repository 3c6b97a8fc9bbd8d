// Whole searches, most on Mocha: what the command says, and what it does to the user's own command.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from 'whenready';
import { describe, expect, test } from 'vitest';
import { BASELINE, baselineOf, entry } from '../report/support.ts';
import { fileOf, project, tool } from '../support/commands.ts';
import { node, start, whenready } from '../support/project.ts';
import { withPrelude } from '../support/runners.ts';
import { findingsIn, PATIENT, PRELUDE, read, runLong, SHAKE } from '../support/shake.ts';

const MOCHA = ['mocha', 'mocha.test.cjs'];

async function shake(source, flags = [], command = MOCHA, files = {}) {
  const folder = project({ source, files });
  return { folder, ...(await runLong([...SHAKE, ...flags, ...command], folder)) };
}

/** It fails in the first round for dates, and never by luck. */
const zoned = (name, first = '') =>
  `test('${name}', () => { ${first} assert.equal(new Date('2024-03-10').getDate(), 10); });`;
const DATE = ['--vary', 'date'];
/** With `--vary order`, these give one round. */
const PAIR = `${PRELUDE} test('a', () => {}); test('b', () => {});`;
const ORDER = ['--vary', 'order'];

describe.concurrent('the search of --shake', PATIENT, () => {
  test('goes on in a red suite, though the user has asked Mocha to bail', async () => {
    const run = await shake(`test('is wrong', () => assert.fail()); ${zoned('zoned')}`, DATE, [...MOCHA, '--bail']);
    expect(run.stderr).toMatch(/"zoned" fails west of UTC[^]*1 test failed in every run.*\n +"is wrong"/);
    expect(run.code).toBe(1);
  });

  test('blames no test for a failure that another has brought about', async () => {
    const run = await shake(
      `let isClean = true;
      test('culprit', () => { isClean = false; assert.equal(new Date('2024-03-10').getDate(), 10); isClean = true; });
      test('victim', () => { assert.ok(isClean, new Date().toString()); });`,
      DATE,
    );
    expect(Object.keys(findingsIn(run))).toEqual(['culprit']);
  });

  test("gives the Date header of a test's own server the date of the round", async () => {
    const run = await shake(
      `const http = require('node:http'), { once } = require('node:events');
      test('header', async () => {
        const server = http.createServer((_request, response) => response.end());
        await once(server.listen(0, '127.0.0.1'), 'listening');
        const [response] = await once(http.get({ host: '127.0.0.1', port: server.address().port, agent: false }), 'response');
        response.resume(); server.close();
        assert.ok(Math.abs(Date.now() - Date.parse(response.headers.date)) < 3_600_000);
      });`,
      DATE,
    );
    expect(run.stderr).toMatch(/1 test shaken in 1 round .* no findings\n$/);
  });

  test('names a draw of crypto', async () => {
    const run = await shake(
      `const crypto = require('node:crypto');
      test('bytes', () => { assert.ok(crypto.randomBytes(2).toString('hex')[0] !== '0'); });
      test('number', () => { assert.ok(crypto.randomInt(500) > 0); });
      test('unique', () => { assert.notEqual(crypto.randomUUID(), crypto.randomUUID()); });`,
      ['--vary', 'random'],
    );
    expect(findingsIn(run)).toEqual({
      bytes: expect.stringMatching(/random-dependent[^]*mocha\.test\.cjs:2:/),
      number: expect.stringMatching(/random-dependent[^]*mocha\.test\.cjs:3:/),
    });
  });

  test('names the line of an operation that an earlier test has not waited for', async () => {
    const run = await shake(
      `${PRELUDE} let saved = 0;
      test('leaver', async () => { randomBytes(8, () => saved++); await sleep(60); });
      test('victim', async () => { const first = saved; await sleep(150); assert.equal(saved, first); });`,
      ['--vary', 'timing'],
    );
    expect(findingsIn(run)).toEqual({ victim: expect.stringMatching(/"leaver"[^]*mocha\.test\.cjs:2:/) });
  });

  test('takes no check that a delay has put beyond the hold for a flake', async () => {
    const { stderr, code } = await shake(
      `${PRELUDE} require('whenready').configure({ settleLimit: 200 });
      test('checks late', () => { randomBytes(8, (_error, bytes) => assert.equal(bytes.length, 8)); });`,
      ['--vary', 'timing'],
    );
    expect(stderr).toMatch(/1 of 1 place tried, no findings\n$/);
    expect(code).toBe(0);
  });

  test('names no cause for a failure that comes by itself', async () => {
    const run = await shake(
      `${PRELUDE}
      fs.appendFileSync('runs', 'x'); const run = fs.readFileSync('runs').length;
      test('fails once', async () => { await new Promise((resolve) => randomBytes(1, resolve)); assert.ok(run !== 2); });
      test('wears out', async () => { await new Promise((resolve) => randomBytes(1, resolve)); assert.ok(run === 1); });`,
      ['--vary', 'timing'],
    );
    expect(findingsIn(run)).toEqual({
      'wears out': expect.stringMatching(/^Warning: \[whenready unexplained-flake][^]*one run leaves for the next/),
      'fails once': expect.stringMatching(/^Warning: \[whenready unexplained-flake].* has failed in 1 of \d+ runs/),
    });
    expect(run.code).toBe(0);
  });

  test('names a test that the rounds did not run, and fails if they ran none', async () => {
    const some = await shake(`${PAIR} test('is number ' + process.pid, () => {});`, ORDER);
    const none = await shake(
      `${PAIR} if (fs.existsSync('lock')) throw new Error('is locked'); fs.writeFileSync('lock', '');`,
      ORDER,
    );
    expect(some.stderr).toMatch(/no findings\n +1 test did not run in the rounds.*\n +"is number \d+"\n$/);
    expect(none.stderr).toMatch(
      /nothing was shaken, since the command ran none of those tests again[^]*is locked[^]*Fix:/,
    );
    expect([some.code, none.code]).toEqual([0, 1]);
  });

  test.for(['--date-dependent=warn', '--observe'])('follows allow(), and exits 0 under %s', async (flag) => {
    const run = await shake(zoned('zoned') + zoned('excused', `require('whenready').allow('date-dependent');`), [
      ...DATE,
      flag,
    ]);
    expect(findingsIn(run)).toEqual({ zoned: expect.stringMatching(/^Warning: \[whenready date-dependent]/) });
    expect(run.code).toBe(0);
  });

  const ENDLESS = `test('has many places', async () => { for (let turn = 0; turn < 8; turn++) for (const each of ['stat', 'access', 'readdir', 'lstat']) await fs.promises[each]('.'); });`;

  test('stops at the budget, and says how far it came', async () => {
    const { stderr, code } = await runLong(
      ['--shake', '--budget', '2s', ...MOCHA],
      project({ source: PRELUDE + ENDLESS }),
    );
    expect(stderr).toMatch(/shaking, 0 of 64 places tried, no findings, about \S+ \w+ left/);
    expect(stderr).toMatch(
      /, \d+ of 64 places tried, no findings\n +The rounds that vary all tests at once have .*\n +There is more to try than fits the budget of 2\.0 s/,
    );
    expect(code).toBe(0);
  });

  test('reports what it has found at Ctrl-C', async () => {
    // The last test runs in no round for dates, and so its second run comes after those have ended.
    const source = `${PRELUDE} ${zoned('zoned')} ${ENDLESS.replace('for (let', `fs.appendFileSync('runs', 'x'); for (let`)}`;
    const folder = project({ source, files: { runs: '' } });
    const { child, ended } = start(node, [whenready, ...SHAKE, '--vary', 'date,timing', ...MOCHA], folder, { TZ: '' });
    try {
      await eventually(() => expect(read(folder, 'runs').length).toBeGreaterThan(1), { timeout: '5m' });
    } finally {
      child.kill('SIGINT');
    }
    const { stderr, code } = await ended;
    expect(stderr).toMatch(/"zoned" fails west[^]*1 date-dependent\n +The search was stopped\.\n$/);
    expect(code).toBe(1);
  });

  test('reaches both steps of `a && b`, and leaves a redirected report as the first run wrote it', async () => {
    const script = 'mocha mocha.test.cjs > first.txt && mocha second.cjs';
    const run = await shake(`${zoned('first')} test('idle', () => {});`, DATE, ['sh', '-c', script], {
      'second.cjs': withPrelude('mocha', zoned('second')),
    });
    expect(Object.keys(findingsIn(run))).toEqual(['first', 'second']);
    expect(read(run.folder, 'first.txt')).toContain('2 passing');
  });

  test.for([
    // The same words pass later in the script.
    [
      'a test fails',
      'RED=1 mocha mocha.test.cjs',
      `test('is wrong', () => assert.ok(!process.env.RED));`,
      '; mocha mocha.test.cjs',
    ],
    [
      'the runner is killed',
      'mocha mocha.test.cjs',
      `after(() => fs.existsSync('ran') || (fs.writeFileSync('ran', ''), process.kill(process.pid, 'SIGKILL')));`,
    ],
    ['coverage is too low', 'c8 --check-coverage --lines 101 --exclude none mocha mocha.test.cjs', ''],
  ])('takes no step in a round that the first run left out since %s', async ([, step, source, rest = '']) => {
    const script = `mocha first.cjs && printf . >> runs && ${step} && touch deployed${rest}`;
    const run = await shake(`${PRELUDE} test('right', () => {}); ${source}`, ORDER, ['sh', '-c', script], {
      'first.cjs': withPrelude('mocha', PAIR),
    });
    expect(read(run.folder, 'runs').length).toBeGreaterThan(1);
    expect(readdirSync(run.folder)).not.toContain('deployed');
  });

  test('runs its rounds behind c8 and another command, and leaves the coverage of the first run', async () => {
    const source = `${PAIR} fs.appendFileSync('runs', process.env.NODE_V8_COVERAGE ? 'covered ' : 'bare ');`;
    const { code, folder } = await shake(source, ORDER, [tool('c8'), '-r', 'json', 'env', 'A=1', ...MOCHA]);
    expect([code, read(folder, 'runs')]).toEqual([0, 'covered bare ']);
    expect(readdirSync(join(folder, 'coverage'))).toContain('coverage-final.json');
  });

  test.for([
    ['vitest', '__vitest_worker__.config.coverage.enabled'],
    ['jest', `/cov_/.test(require('./source.js'))`],
  ])('lets %s measure coverage in the first run alone', async ([runner, isCovered]) => {
    const source = `${PAIR} fs.appendFileSync('runs', ${isCovered} ? 'covered ' : 'bare ');`;
    const files = { 'source.js': 'module.exports = () => 1;' };
    const { code, folder, output } = await shake(source, ORDER, [runner, fileOf(runner), '--coverage'], files);
    expect([code, read(folder, 'runs')], output).toEqual([0, 'covered bare ']);
    expect(readdirSync(join(folder, 'coverage'))).toContain('coverage-final.json');
  });

  test('has findings that can be known, and are fixed only by a search that has tried them', async () => {
    const known = entry('mocha.test.cjs', ['zoned'], 'date-dependent');
    const folder = project({ source: zoned('zoned'), files: { [BASELINE]: baselineOf([known]) } });
    const run = async (...flags) => {
      const { code } = await runLong([...flags, '--reporter', 'json=report.json', ...MOCHA], folder);
      const { findings, fixed = [] } = JSON.parse(read(folder, 'report.json'));
      return { code, known: findings.map(({ known }) => known), fixed };
    };
    expect(await run(...SHAKE, ...DATE)).toEqual({ code: 0, known: [true], fixed: [] });

    writeFileSync(
      join(folder, 'mocha.test.cjs'),
      withPrelude('mocha', `test('zoned', () => { assert.ok(Date.now()); });`),
    );
    expect(await run()).toEqual({ code: 0, known: [], fixed: [] });
    expect(await run(...SHAKE, ...ORDER)).toEqual({ code: 0, known: [], fixed: [] });
    expect(await run(...SHAKE, ...DATE)).toEqual({ code: 0, known: [], fixed: [known] });
  });
});
