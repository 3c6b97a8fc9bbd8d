// Whatever a file has started, nothing of it stays in memory once it has finished.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  extensionOf,
  importing,
  jestConfig,
  only,
  runFiles,
  runSource,
  SLEEP,
  withPrelude,
} from '../support/runners.ts';

/** What ends by itself, or is closed. */
const ENDS = `await sleep(1);
  clearTimeout(setTimeout(() => app, 1e5));
  clearInterval(setInterval(() => app, 1e5));
  await new Promise((resolve) => queueMicrotask(resolve));
  const server = require('node:http').createServer((_request, response) => response.end(app.name));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const [answer] = await once(require('node:http').get({ port: server.address().port, agent: false }), 'response');
  await once(answer.resume(), 'end');
  await once(server.close(), 'close');
  await once(require('node:child_process').spawn(process.execPath, ['--version']), 'close');
  await once(new (require('node:worker_threads').Worker)('', { eval: true }), 'exit');
  await require('node:util').promisify(require('node:zlib').gzip)('text');`;

/** What outlives the file and has no callback of the file's. `kept` stands for the state of a native module. */
const LASTS = `require('node:timers').setTimeout(require('node:os').arch, 1e6).unref();
  require('node:timers').setInterval(require('node:os').arch, 1e6).unref();
  await (await fetch(process.env.SERVICE)).text();
  const [pooled] = await once(require('node:http').get(process.env.SERVICE), 'response');
  await once(pooled.resume(), 'end');
  const listener = require('node:net').createServer().unref(), child = require('node:child_process').spawn('cat');
  await Promise.all([once(listener.listen(0, '127.0.0.1'), 'listening'), once(child, 'spawn')]);
  for (const part of [child, ...child.stdio]) part.unref();
  kept.things.push(listener, child, AbortSignal.timeout(1e6), require('node:fs').promises.access('.'));`;

const VOCABULARY = `await whenready.withVirtualTime(() => sleep(1e4));
  await whenready.eventually(() => assert.ok(app.name));
  await whenready.explore(() => whenready.slowed({ read: async () => app }).read());
  await whenready.failAfter(1, new Promise(() => {})).catch(() => {});`;

/** In the order in which they run. The first to use something is the one that a cache would keep. */
const FILES = {
  first: '',
  vocabulary: `test('a', async () => { ${VOCABULARY} });`,
  test: `test('a', async () => { ${ENDS} ${LASTS} });`,
  'suite-hook': `before(async () => { ${ENDS} ${LASTS} });`,
  'test-hook': `beforeEach(async () => { ${LASTS} });`,
  'inside-our-calls': `test('a', () => whenready.withPatience({ timeout: 100 }, () => whenready.withVirtualTime(async () => {
    kept.things.push(require('node:net').createServer().unref().listen(0, '127.0.0.1'));
    await once(kept.things.at(-1), 'listening');
  })));`,
  findings: `test('late', () => void setImmediate(() => assert.ok(app))); test('unreached', () => [].forEach(() => assert.ok(app)));`,
  'vocabulary-again': `test('a', async () => { ${VOCABULARY} });`,
  last: '',
};

/** Loaded ahead of the runner, in each of its processes. While V8 optimises any function, it holds every realm. */
const KEPT = `require('node:v8').setFlagsFromString('--expose-gc --no-opt');
  const apps = [], collect = require('node:vm').runInNewContext('gc');
  require('node:path').kept = {
    things: [],
    note: (app) => apps.push([app.name, new WeakRef(app)]),
    collect: () => (collect(), Object.fromEntries(apps.map(([name, app]) => [name, app.deref() ? 'alive' : 'freed']))),
    async report() {
      latest = undefined;
      for (let round = 0; round < 2; round++) await new Promise(setImmediate).then(() => collect());
      await new Promise(setImmediate);
      require('node:fs').writeFileSync('files.json', JSON.stringify(this.collect()));
    },
  };

  // Jest 30 itself keeps a file alive through the store of whatever outlives it, which would hide what we keep.
  const { prototype } = require('node:async_hooks').AsyncLocalStorage, { run, getStore } = prototype;
  let latest;
  prototype.run = function (store, ...rest) {
    return run.call(this, store?.test || store?.hook ? new WeakRef((latest = store)) : store, ...rest);
  };
  prototype.getStore = function () {
    const store = getStore.call(this);
    return store instanceof WeakRef ? store.deref() : store;
  };`;

const inOneThread = {
  jest: {
    args: ['--runInBand'],
    files: {
      'package.json': jestConfig({ transform: {}, testSequencer: './sequencer.cjs', globalTeardown: './report.cjs' }),
      'report.cjs': `module.exports = () => require('node:path').kept.report();`,
      'sequencer.cjs': `module.exports = class extends require('@jest/test-sequencer').default {
        sort(tests) { return tests.toSorted((a, b) => a.path.localeCompare(b.path)); }
      };`,
    },
  },
  vitest: {
    args: ['--no-isolate', '--no-file-parallelism'],
    files: {
      'report.test.mjs': `import { test } from 'vitest'; import path from 'node:path'; test('reports', () => path.kept.report(), 0);`,
      'vitest.config.mjs': `import { BaseSequencer } from 'vitest/node';
        const pathOf = (file) => file.moduleId ?? file[1];
        class Sequencer extends BaseSequencer {
          sort(files) { return files.toSorted((a, b) => pathOf(a).localeCompare(pathOf(b))); }
        }
        export default { test: { sequence: { sequencer: Sequencer } } };`,
    },
  },
};

function testFiles(runner) {
  const library = importing(runner, '', 'whenready').replace(
    /\{ +\}/,
    runner === 'jest' ? 'whenready' : '* as whenready',
  );
  const file = (name, body) => `${body.includes('whenready.') ? library : ''}
    const { kept } = require('node:path'), { once } = require('node:events'); ${SLEEP}
    const app = new (class App { name = '${name}' })();
    kept.note(app);
    ${body}
    test('uses the application', () => assert.ok(app.name));`;
  return Object.entries(FILES).map(([name, body], index) => [
    `${index}-${name}.test.${extensionOf(runner)}`,
    withPrelude(runner, file(name, body)),
  ]);
}

const service = createServer({ keepAliveTimeout: 120_000 }, (_request, response) => response.end('ok'));
beforeAll(() => once(service.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => void service.close().closeAllConnections());

const MODES = {
  'with no command': { command: false },
  guarded: { flags: ['--warn'] },
  observed: { flags: ['--observe'] },
  'on the shared clock': { flags: ['--warn', '--clock=virtual'] },
};

test.for(only('jest', 'vitest').flatMap((runner) => Object.keys(MODES).map((mode) => [runner, mode])))(
  'every finished file is freed, on %s, %s',
  async ([runner, mode]) => {
    const { args, files } = inOneThread[runner];
    const env = { NODE_OPTIONS: '--require ./kept.cjs', SERVICE: `http://127.0.0.1:${service.address().port}` };
    const project = { ...Object.fromEntries(testFiles(runner)), ...files, 'kept.cjs': KEPT };
    const run = await runFiles(runner, project, { args, env, ...MODES[mode] });
    expect(run.code, run.told).toBe(0);
    // The runner itself keeps the first and the last.
    expect({
      ...JSON.parse(readFileSync(join(run.folder, 'files.json'), 'utf8')),
      first: 'freed',
      last: 'freed',
    }).toEqual(Object.fromEntries(Object.keys(FILES).map((name) => [name, 'freed'])));
  },
);

// To read a weak reference keeps its target through the collection that is under way, and the heap then grows by a multiple.
test.for(only('jest'))('a later file does not make us look at the timers of a finished one, on %s', async (runner) => {
  const { args, files } = inOneThread[runner];
  const head = `const { kept } = require('node:path');`;
  const project = {
    '0.test.cjs': `test('first', () => {});`,
    'a.test.cjs': `${head} test('second, which Jest keeps', () => {});`,
    'b.test.cjs': `${head} const app = new (class App { name = 'app' })(); kept.note(app); setTimeout(() => app, 1);
      test('b', () => new Promise((resolve) => setTimeout(resolve, 5)));`,
    'c.test.cjs': `test('between', () => new Promise((resolve) => setTimeout(resolve, 150)));`,
    'd.test.cjs': `test('between too', () => {});`,
    'e.test.cjs': `${head} for (let count = 0; count < 600; count++) clearTimeout(setTimeout(() => {}, 1));
      const states = kept.collect(); test('subject', () => expect(states).toEqual({ app: 'freed' }));`,
  };
  const env = { NODE_OPTIONS: '--require ./kept.cjs' };
  const run = await runFiles(runner, { ...project, ...files, 'kept.cjs': KEPT }, { args, env });
  expect(run.passed, run.told).toContain('subject');
});

test.for(only('jest').flatMap(() => ['--warn', '--clock=virtual']))(
  'jest --detectLeaks passes under %s',
  async (flag) => {
    const source = `const whenready = require('whenready'), app = { name: 'app' }; ${SLEEP}
    before(() => sleep(1));
    test('subject', async () => { await sleep(1); ${VOCABULARY} });`;
    const run = await runSource('jest', source, { flags: [flag], args: ['--detectLeaks'] });
    expect(run, run.output).toMatchObject({ code: 0, passed: ['subject'] });
  },
);

test.for(only('jest', 'vitest'))(
  'work that fails when its file is forgotten still names its test, on %s',
  async (runner) => {
    const { args, files } = inOneThread[runner];
    const file = (name, source) => [`${name}.test.${extensionOf(runner)}`, withPrelude(runner, source)];
    const leaves = (name, first = '') => `test('${name}', () => {
    ${first}
    const { port1, port2 } = new (require('node:worker_threads').MessageChannel)();
    port1.once('message', () => { throw new Error('from ${name}'); }).unref();
    require('node:path').kept.things.push(port2);
  });`;
    const project = Object.fromEntries([
      file(
        'a',
        `${importing(runner, 'allow', 'whenready')} ${leaves('guilty')} ${leaves('excused', "allow('late-failure');")}`,
      ),
      file(
        'b',
        `${SLEEP} test('innocent', () => (require('node:path').kept.things.forEach((port) => port.postMessage(1)), sleep(50)));`,
      ),
    ]);
    const env = { NODE_OPTIONS: '--require ./kept.cjs' };
    const run = await runFiles(runner, { ...project, ...files, 'kept.cjs': KEPT }, { args, env });
    expect(run.code).not.toBe(0);
    expect(run.verdict('innocent').status).toBe('passed');
    expect(run.told).toMatch(/The test "guilty" had already ended[^]*from guilty/);
    expect(run.told).not.toContain('The test "excused"');
  },
);
