// Timeouts, runs that do not exit and runs that are stopped, through the real runners.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test as inTurn } from 'vitest';
import { eventually } from 'whenready';
import { describeCases } from '../support/cases.ts';
import { createProject, node, start, whenready } from '../support/project.ts';
import { extensionOf, only, runners, runSource, SLEEP, withPrelude } from '../support/runners.ts';

// These spend nearly all their time waiting.
const test = inTurn.concurrent;

/** `limit(name, body)` and `limited(hook, body)` register with a timeout of 400 ms. */
const limitsOn = (runner) =>
  ({
    node: 'const limit = (name, body) => test(name, { timeout: 400 }, body), limited = (hook, body) => hook(body, { timeout: 400 });',
    mocha: `const limit = (name, body) => test(name, body).timeout(400), limited = (hook, body) => describe.current.timeout(400) && hook(body);`,
  })[runner] ?? 'const limit = (name, body) => test(name, body, 400), limited = (hook, body) => hook(body, 400);';

/** node:test gives up at once when the event loop runs empty. */
const ALIVE = 'const alive = setInterval(() => {}, 1000); after(() => clearInterval(alive));';

for (const runner of runners) {
  describeCases(new URL('cases/hangs.js', import.meta.url), [runner], { prelude: `${limitsOn(runner)} ${ALIVE}` });
}

describe.for(runners)('on %s', (runner) => {
  test('each kind of hook says what it waits for, and a step that takes done where the call stands', async () => {
    const hooks = ['before', 'beforeEach', 'afterEach', 'after'].map(
      (hook) => `describe('${hook}', function () { describe.current = this; limited(${hook}, async () => {
        await new Promise(() => {}); }); test('${hook}', () => {}); });`,
    );
    const done = runner === 'node' ? '(t, done)' : '(done)';
    const callbacks = `describe('done', function () { describe.current = this; limit('never called', ${done} => {
        [].forEach(() => done()); });
      limited(after, ${done} => {
        [].forEach(done); }); });`;
    const source = [`${limitsOn(runner)} ${ALIVE}`, ...hooks, runner === 'vitest' ? '' : callbacks].join('\n');
    const run = await runSource(runner, source, {
      report: false,
      args: runner === 'node' ? ['--test-reporter=spec'] : [],
    });
    for (const line of [3, 5, 7, 9])
      expect(run.output).toMatch(new RegExp(`could wake it:\\n +subject.test.\\w+:${line}:`));
    for (const line of runner === 'vitest' ? [] : [11, 13]) {
      expect(run.output).toMatch(new RegExp(`done was never called.*\\n +subject.test.\\w+:${line}:`));
    }
    expect(run.stderr).toContain(`${runner === 'vitest' ? 4 : 6} timeouts explained`);
  });

  test('fake timers are named, and so is a wait whose promise has been collected', async () => {
    const fake = `const clock = require('@sinonjs/fake-timers').withGlobal(globalThis).install({ toFake: ['setTimeout'] });`;
    const run = await runSource(
      runner,
      `${limitsOn(runner).replaceAll('400', '1200')} ${ALIVE} let restore; afterEach(() => restore?.());
      limit('collected', async () => {
        require('node:v8').setFlagsFromString('--expose-gc'); setTimeout(require('node:vm').runInNewContext('gc'), 900);
        for (let round = 0; round < 50; round++) await Promise.resolve();
        await new Promise(() => {});
      });
      limit('faked', async () => { ${fake} restore = () => clock.uninstall(); await new Promise((resolve) => setTimeout(resolve, 1)); });`,
    );
    expect(run.verdict('collected').message).toMatch(/could wake it:\n +subject.test.\w+:5:/);
    expect(run.verdict('faked').message).toContain('fake timers are on, and hold 1 timer that nothing advances');
  });

  test.for(['SIGINT', 'SIGTERM'])('%s during a stuck test prints its report once', async (signal, context) => {
    const long = { node: ['--test'], vitest: ['run', '--testTimeout=60000'], jest: ['--testTimeout=60000'] }[runner];
    const { child, folder, ended } = launch(context, runner, long ?? ['--timeout=60000'], {
      a: `test('stuck', async () => { setTimeout(() => require('node:fs').writeFileSync('slow', ''), 1200); setTimeout(() => {}, 9000);
        await new Promise(() => {}); });`,
    });
    await eventually(() => readFileSync(join(folder, 'slow')), { timeout: '1m', interval: 20 });
    child.kill(signal);
    const result = await ended;
    expect(result.signal === signal || result.code > 0).toBe(true);
    expect(
      result.stderr.match(/The run was stopped during the test "stuck". It has been waiting.*\n +a.test.\w+:2:/g),
    ).toHaveLength(1);
  });
});

/** Starts the command on test files that have these sources, and kills all that it started when the test ends. */
function launch({ onTestFinished }, runner, args, sources) {
  const names = Object.keys(sources).map((name) => `${name}.test.${extensionOf(runner)}`);
  const texts = Object.values(sources).map((source) => withPrelude(runner, source));
  const folder = createProject(Object.fromEntries(names.map((name, index) => [name, texts[index]])));
  const run = start(node, [whenready, runner, ...args, ...names], folder);
  onTestFinished(async () => {
    run.child.kill('SIGTERM');
    await run.ended;
  });
  return { ...run, folder };
}

const LEAKY = `const hold = () => setTimeout(() => {}, 9000);
  hold();
  describe('suite', () => { before(() => {
    require('node:net').createServer().listen(0, '127.0.0.1'); });
  for (const name of ['first', 'second']) test(name, () => {
    setInterval(() => {}, 9000); setInterval(() => {}, 10).unref();
    assert.equal(name, 'first'); }); });`;

test.for(only('jest', 'mocha', 'node'))(
  'a run of %s that does not exit says why, and goes on',
  async (runner, context) => {
    const { child, streams } = launch(context, runner, runner === 'node' ? ['--test', '--test-reporter=spec'] : [], {
      a: LEAKY,
    });
    const output = () => streams.stdout + streams.stderr;
    await eventually(() => expect(output()).toContain('Fix: clear or close'), { timeout: '20s', interval: 50 });
    expect(output()).toMatch(
      /- a timer of 9000 ms, started at a.test.\w+:1:.*\n {2}from a.test.\w+:2:.*\n.*\n {2}left by a file as it loaded/,
    );
    expect(output()).toMatch(
      /- a server, started at a.test.\w+:4:.*\n {2}on port \d+.*\n {2}left by a before(All)? hook/,
    );
    expect(output()).toMatch(
      /- an interval of 9000 ms, started at a.test.\w+:6:.*\n.*and 1 more like it\n.*first" and 1 other/,
    );
    expect(output()).not.toContain('of 10 ms');
    expect(child.exitCode).toBeNull();
  },
);

test.for(only('jest'))('a worker of %s that has to be killed says why', async (runner, context) => {
  const run = await launch(context, runner, ['--maxWorkers=2', '--no-cache'], { a: LEAKY, b: `test('b', () => {});` })
    .ended;
  expect(run.stderr).toMatch(/keep it alive:[^]*a server, started at a.test.cjs:4:/);
});

test.for(only('mocha'))('%s says nothing of a run that exits, or that is in watch mode', async (runner, context) => {
  const watching = launch(context, runner, ['--watch'], {
    a: `${LEAKY} after(() => { setTimeout(() => console.log('3 s on'), 4000); });`,
  });
  const exiting = await launch(context, runner, [], { a: `test('brief', () => { setTimeout(() => {}, 1200); });` })
    .ended;
  await eventually(() => expect(watching.streams.stdout).toContain('3 s on'), { timeout: '1m', interval: 50 });
  expect(exiting.output + watching.streams.stderr).not.toContain('[whenready]');
});

test.for(only('mocha'))(
  'a signal still ends a test of %s that never yields after a long wait',
  async (runner, context) => {
    const { child, folder, ended } = launch(context, runner, ['--timeout=60000'], {
      a: `${SLEEP} test('spins', async () => { await sleep(900); require('node:fs').writeFileSync('spinning', '');
      for (const end = Date.now() + 20000; Date.now() < end; ); require('node:fs').writeFileSync('survived', ''); });`,
    });
    await eventually(() => readFileSync(join(folder, 'spinning')), { timeout: '1m', interval: 20 });
    child.kill('SIGINT');
    expect((await ended).signal).toBe('SIGINT');
    expect(existsSync(join(folder, 'survived'))).toBe(false);
  },
);

test.for(only('node'))("%s gives up on a test that only an unref()'d timer could wake, and says so", async (runner) => {
  const run = await runSource(
    runner,
    `test('waits', () => new Promise((resolve) => setTimeout(resolve, 500).unref()));`,
  );
  expect(run.verdict('waits').message).toContain("only an unref()'d timer could wake it");
});

test.for(only('mocha'))('a request that nothing can answer does not hold a test of %s to the limit', async (runner) => {
  const run = await runSource(
    runner,
    `require('whenready').configure({ settleLimit: '25s' });
    const http = require('node:http'), server = http.createServer(() => {});
    before((done) => void server.listen(0, '127.0.0.1', done));
    after(() => { server.closeAllConnections(); server.close(); });
    test('leaves a request', () => { http.get({ host: '127.0.0.1', port: server.address().port }).on('error', () => {}); limit = Date.now() + 25000; });
    test('leaves a lookup', () => { http.get({ host: 'localhost', lookup() {} }); });
    let limit;
    test('comes before the limit', () => assert.ok(Date.now() < limit));`,
  );
  expect(run.passed, run.told).toEqual(['leaves a request', 'leaves a lookup', 'comes before the limit']);
});

test.for(only('mocha'))('WHENREADY_TRACE=all gives the line of a job beyond the budget, on %s', async (runner) => {
  const source = `${SLEEP} test('late', async () => { await Promise.all(Array.from({ length: 120 }, () => sleep(1)));
    await new Promise((resolve) => setTimeout(resolve, 700)); }).timeout(200);`;
  const { message } = (await runSource(runner, source, { env: { WHENREADY_TRACE: 'all' } })).verdict('late');
  expect(message).toContain('a timer of 700 ms, started at subject.test.cjs:2:');
  expect(message).not.toContain('WHENREADY_TRACE');
});
