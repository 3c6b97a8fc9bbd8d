// Files that hang as they load, global setups and fixtures, through the real runners.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test as inTurn } from 'vitest';
import { eventually } from 'whenready';
import { createProject, node, start, whenready } from '../support/project.ts';
import { extensionOf, jestConfig, only, runFiles, runners, runSource, withPrelude } from '../support/runners.ts';

// These spend much of their time waiting.
const test = inTurn.concurrent;

const NEVER = 'new Promise(() => {})';
const LISTEN = `require('node:net').createServer().listen(0, '127.0.0.1')`;

const COLLECT = `require('node:v8').setFlagsFromString('--expose-gc'); setTimeout(require('node:vm').runInNewContext('gc'), 20);`;

/** Leaves the file `name` once the guard has had the time to look at a wait that begins now, and that is garbage by then. */
const markSlow = (name) =>
  `${COLLECT} setTimeout(() => require('node:fs').writeFileSync('${name}', ''), 1200).unref();`;

/** A report that begins with `lead`, and whose first waiting line is `place`. */
const reportOn = (lead, place) => new RegExp(`${lead}\\. It has been .*\\n +${place}:`);

/** Starts the command, and ends it when the test ends. */
function launch({ onTestFinished }, args, files) {
  const folder = createProject({ 'package.json': jestConfig(), ...files });
  const { child, streams, ended } = start(node, [whenready, ...args], folder);
  const stop = () => child.kill('SIGTERM') && ended;
  onTestFinished(stop);
  const patience = { timeout: '1m', interval: 20 };
  return {
    async stopAfter(...marks) {
      await eventually(() => expect(marks.filter((mark) => !existsSync(join(folder, mark)))).toEqual([]), patience);
      return (await stop()).stderr;
    },
    async exitReport() {
      await eventually(() => expect(streams.stdout + streams.stderr).toContain('Fix: clear or close'), patience);
      return streams.stdout + streams.stderr;
    },
  };
}

describe('a file that hangs as it loads', () => {
  test.for(only('mocha', 'node'))('is reported when the process of %s ends', async (runner) => {
    const files = { 'a.test.mjs': `import './db.mjs';`, 'db.mjs': `await null;\nawait ${NEVER};` };
    const [plain, run] = await Promise.all([false, true].map((command) => runFiles(runner, files, { command })));
    expect(run.stderr).toMatch(reportOn('The process ended during the loading of a.test.mjs', 'db.mjs:2'));
    expect(run.stderr).toContain('whenready: no test ran, because the run ended during the loading of a.test.mjs.');
    expect(run.stderr).not.toContain('config');
    expect(run.code).toBe(plain.code);
  });

  test.for(only('mocha'))('is reported on %s if it is a required file, or holds run() back', async (runner) => {
    const files = { 'a.test.cjs': `(async () => {\nawait ${NEVER}; run(); })();`, 'db.mjs': `\nawait ${NEVER};` };
    const required = await runFiles(runner, files, { args: ['--require', './db.mjs'] });
    expect(required.stderr).toMatch(reportOn('during the loading of the required files', 'db.mjs:2'));
    const delayed = await runFiles(runner, files, { args: ['--delay'] });
    expect(delayed.stderr).toMatch(reportOn('during the wait for run\\(\\) under --delay', 'a.test.cjs:2'));
  });

  test.for(only('node'))('is reported on %s after its first tests, and in a describe', async (runner, context) => {
    const run = launch(context, ['node', '--test', '--test-concurrency=2', 'a.test.mjs', 'b.test.mjs'], {
      'a.test.mjs': withPrelude(
        runner,
        `await test('first', () => {}); setTimeout(() => {}, 30000); ${markSlow('a')}\nawait ${NEVER};`,
      ),
      'b.test.mjs': withPrelude(
        runner,
        `setTimeout(() => {}, 30000); ${markSlow('b')} describe('suite', async () => {\nawait ${NEVER}; });`,
      ),
    });
    const output = await run.stopAfter('a', 'b');
    expect(output).toMatch(/stopped during the loading of a.test.mjs.*(\n .*)*\n +a.test.mjs:2:/);
    expect(output).toMatch(/stopped during the loading of b.test.mjs.*(\n .*)*\n +b.test.mjs:2:/);
  });

  test.for(only('jest'))('is reported on %s in both kinds of setup file, in its own lines', async (runner, context) => {
    const project = (name, key) => ({ testRegex: `${name}\\.test`, [key]: [`./${name}.js`] });
    const setup = (name) => `\n\nmodule.exports = async () => { ${markSlow(name)}\n\nawait ${NEVER}; };`;
    const run = launch(context, [runner, '--maxWorkers=2', '--no-cache'], {
      'package.json': jestConfig({ projects: [project('a', 'setupFiles'), project('b', 'setupFilesAfterEnv')] }),
      'a.js': setup('a'),
      'b.js': setup('b'),
      'a.test.js': '',
      'b.test.js': '',
    });
    const output = await run.stopAfter('a', 'b');
    expect(output).toMatch(reportOn('stopped during the loading of the setup files', 'a.js:5'));
    expect(output).toMatch(reportOn('stopped during the loading of b.test.js', 'b.js:5'));
  });
});

test.for(only('vitest'))('%s reports on files that load, and on fixtures', async (runner, context) => {
  const withFixture = (fixture) =>
    `const it = test.extend({ first: async ({}, use) => {\nawait use(1); },\nstuck: ${fixture} });
    it('uses it', ({ stuck }) => {}, 60000);`;
  const tearsDown = (name) => `async ({ first }, use) => { await use(1); ${markSlow(name)}\nawait ${NEVER}; }`;
  const sources = {
    top: `${markSlow('top')}\nawait ${NEVER};`,
    suite: `${markSlow('suite')} describe('suite', () =>\n${NEVER});`,
    up: withFixture(`async ({ first }, use) => { ${markSlow('up')}\nawait ${NEVER}; }`),
    down: withFixture(tearsDown('down')),
    file: withFixture(`[${tearsDown('file').replace('first', '')}, { scope: 'file' }]`),
  };
  const files = Object.entries(sources).map(([name, source]) => [`${name}.test.mjs`, withPrelude(runner, source)]);
  const run = launch(context, [runner, 'run', '--pool=threads', '--maxWorkers=6'], {
    ...Object.fromEntries(files),
    'setup.test.mjs': '',
    'setup.mjs': withPrelude(
      runner,
      `if (expect.getState().testPath.endsWith('setup.test.mjs')) { ${markSlow('setup')}\nawait ${NEVER}; }`,
    ),
    'vitest.config.mjs': `export default { test: { setupFiles: ['./setup.mjs'] } };`,
  });
  const output = await run.stopAfter('setup', ...Object.keys(sources));
  expect(output).toMatch(reportOn('during the loading of the setup files', 'setup.mjs:2'));
  expect(output).toMatch(reportOn('during the loading of top.test.mjs', 'top.test.mjs:2'));
  expect(output).toMatch(reportOn('during the loading of suite.test.mjs', 'suite.test.mjs:2'));
  expect(output).toMatch(reportOn('during the test "uses it"', 'up.test.mjs:4'));
  expect(output).not.toMatch(/^ +up.test.mjs:2:/m);
  expect(output).toMatch(reportOn('during the teardown of the test "uses it"', 'down.test.mjs:4'));
  expect(output).toMatch(reportOn('during the teardown of file.test.mjs', 'file.test.mjs:4'));
});

test.for(only('vitest'))('%s explains the timeout of a clean-up, and counts only those with a line', async (runner) => {
  const run = await runSource(
    runner,
    `describe('suite', () => { beforeEach(() => async () => {\nawait ${NEVER}; }); test('cleans up', () => {}); });
    import { hang } from 'library';
    test('has no line', hang, 100);`,
    {
      args: ['--hookTimeout=100'],
      files: { 'node_modules/library/index.js': `exports.hang = () => ${NEVER};` },
    },
  );
  expect(run.verdict('cleans up').message).toMatch(/could wake it:\n +subject.test.mjs:2:/);
  expect(run.verdict('has no line').message).toContain('No line of the test was seen to wait.');
  expect(run.stderr).toContain(' 1 timeout explained');
});

test.for(runners)('the summary says that a file of %s failed to load', async (runner) => {
  const run = await runSource(runner, 'test(');
  expect(run.stderr).toContain(`no test ran, because subject.test.${extensionOf(runner)} failed to load.`);
  expect(run.stderr).not.toContain('One line of config');
});

test.for(only('jest'))('advice on config is kept for a %s whose tests the guard cannot reach', async (runner) => {
  const custom = `module.exports = class { isSerial = true; async runTests() {} };`;
  const files = { 'package.json': jestConfig({ runner: './custom.cjs' }), 'custom.cjs': custom, 'a.test.cjs': '' };
  expect((await runFiles(runner, files)).stderr).toContain('One line of config');
  expect((await runFiles(runner, {})).stderr).toMatch(/because none ran\..*\n$/);
});

const hasGlobalSetup = execFileSync(node, ['--help'], { encoding: 'utf8' }).includes('--test-global-setup');

/** The arguments and files of a run with these functions. The body of the first is on line 4, which a transform moves. */
function withGlobal(runner, { up = '', down = '' }, source = `test('passes', () => {});`) {
  const [setUp, tearDown] = [up, down].map((body) => `async () => {\n${body} }`);
  const tests = { [`a.test.${extensionOf(runner)}`]: withPrelude(runner, source) };
  const [args, files] = {
    jest: [
      [],
      {
        'package.json': jestConfig({ globalSetup: './up.js', globalTeardown: './down.js' }),
        'up.js': `\n\nmodule.exports = ${setUp};`,
        'down.js': `\n\n\nmodule.exports = ${tearDown};`,
      },
    ],
    vitest: [
      [],
      {
        'vitest.config.mjs': `export default { test: { globalSetup: './up.ts', teardownTimeout: 2000 } };`,
        'up.ts': `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);
          type Gone = 1;\nexport const setup = ${setUp}, teardown = ${tearDown};`,
      },
    ],
    mocha: [
      ['--require', './up.js'],
      { 'up.js': `\n\nexports.mochaGlobalSetup = ${setUp}; exports.mochaGlobalTeardown = ${tearDown};` },
    ],
    node: [
      ['--test-global-setup=./up.js'],
      { 'up.js': `\n\nexports.globalSetup = ${setUp}; exports.globalTeardown = ${tearDown};` },
    ],
  }[runner];
  return { args, files: { ...tests, ...files } };
}

describe.for(runners.filter((runner) => runner !== 'node' || hasGlobalSetup))('a global setup of %s', (runner) => {
  const runWith = (functions, source, options) => {
    const { args, files } = withGlobal(runner, functions, source);
    return runFiles(runner, files, { args, report: false, ...options });
  };

  test('that hangs is reported', async () => {
    const { stderr } = await runWith({ up: `await ${NEVER};` });
    expect(stderr).toMatch(reportOn('The process ended during the global setup', 'up.[jt]s:4'));
    expect(stderr).toContain('no test ran, because the run ended during the global setup.');
  });

  test('whose teardown hangs is reported', async (context) => {
    const { args, files } = withGlobal(runner, {
      down: `${markSlow('slow')} await ${NEVER};`,
      up: 'setTimeout(() => {}, 30000);',
    });
    // At a signal, node:test waits for its teardown again.
    if (runner === 'node') files['up.js'] += `process.on('SIGTERM', () => process.exit(1));`;
    const output = await launch(context, commandOf(runner, args), files).stopAfter('slow');
    expect(output.match(/during the global teardown\. It has been .*\n +(up|down).[jt]s:5:/g)).toHaveLength(1);
  });

  test('that leaves a server open is named', async (context) => {
    const { args, files } = withGlobal(runner, { up: `${LISTEN};` });
    const output = await launch(context, commandOf(runner, args), files).exitReport();
    expect(output).toMatch(/alive:\n- a server, started at up.[jt]s:4:.*\n.*\n {2}left by the global setup\nFix/);
    expect(output).toContain('close each in the global teardown,');
  });

  test('that is only slow changes nothing, and nor does a file that is', async () => {
    const pause = 'await new Promise((resolve) => setTimeout(resolve, 700));';
    const listeners = `['SIGINT', 'SIGTERM', 'exit'].map((event) => process.listenerCount(event)).join()`;
    const source = `const early = ${listeners}; ${extensionOf(runner) === 'mjs' ? pause : ''}
      const late = ${listeners};
      test('counts', () => { assert.equal(late, early); assert.equal(${listeners}, early); });`;
    const run = await runWith({ up: pause, down: pause }, runner === 'vitest' ? source : `test('passes', () => {});`);
    expect(run.code, run.output).toBe(0);
    expect(run.stderr.slice(run.stderr.indexOf('whenready'))).toBe('whenready: 1 test guarded, no findings\n');
  });
});

function commandOf(runner, args) {
  const own = { vitest: ['run'], node: ['--test', '--test-reporter=spec'] }[runner] ?? [];
  return [runner, ...own, ...args, `a.test.${extensionOf(runner)}`];
}

test.for(only('jest', 'mocha', 'node'))(
  'a run of %s that does not exit names a server from load time, and the last user of a connection',
  async (runner, context) => {
    const source = `const net = require('node:net'), { once } = require('node:events');
      net.createServer().listen(0, 'localhost');
      const echo = net.createServer((socket) => socket.unref().pipe(socket)).unref();
      const ask = (socket) => (socket.write('ping'), once(socket, 'data'));
      let pooled, common;
      describe('suite', () => {
        before(async () => { await once(echo.listen(0, '127.0.0.1'), 'listening');
          common = net.connect(echo.address().port, '127.0.0.1'); });
        test('opens', () => ask((pooled = net.connect(echo.address().port, '127.0.0.1'))));
        test('keeps', () => Promise.all([pooled, common].map(ask)));
        test('stands by', () => {});
      });`;
    const files = { [`a.test.${extensionOf(runner)}`]: withPrelude(runner, source) };
    const output = await launch(context, commandOf(runner, []), files).exitReport();
    expect(output).toMatch(/- a server, started at a.test.\w+:2:.*\n.*\n {2}left by a file as it loaded\n/);
    expect(output).toMatch(
      /a.test.\w+:8:.*\n.*\n {2}left by a before(All)? hook, and last used by the test "(suite )?keeps"/,
    );
    expect(output).toMatch(/a.test.\w+:9:.*\n.*\n {2}left by the test "(suite )?keeps", which used it last/);
  },
);
