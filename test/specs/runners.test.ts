// What the specs need of each runner: its tree, its filters, its timeouts and its concurrency.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createProject, runNode, scratch } from '../support/project.ts';
import { extensionOf, importing, only, runFiles, runners } from '../support/runners.ts';
import { runSpec } from './support.ts';

const TREE = `const say = (text) => () => void console.log('<' + text + '>');
asyncWordSpec('A stack', { beforeAll: say('stack') }, (it) => {
  it.when('empty', { tags: ['unit'], beforeAll: say('empty') }, (it) => {
    it.should('be empty', () => succeed);
    it.each([1]).should('refuse', { tags: ['slow'] }, () => succeed);
  });
  it.when('full', { tags: ['db'], beforeAll: say('full') }, (it) => it.should('be full', () => succeed));
  it.when('odd', (it) => it.should('have no tag', () => succeed));
});`;

const hooksRun = ({ output }) => [...new Set(output.match(/^\W*<\w+>$/gm) ?? [])].map((line) => /\w+/.exec(line)[0]);

describe.for(runners)('on %s', (runner) => {
  test('tags choose the tests, which have the lines of the user', async () => {
    const run = await runSpec(runner, TREE, {
      env: { WHENREADY_TAGS: 'unit, db', WHENREADY_EXCLUDE_TAGS: 'slow,db' },
      args: runner === 'vitest' ? ['--includeTaskLocation'] : [],
    });
    expect(run).toMatchObject({ code: 0, passed: ['should be empty'] });
    expect(run.skipped).toEqual(['should refuse (1)', 'should be full', 'should have no tag']);
    expect(hooksRun(run)).toEqual(['stack', 'empty']);
    // Mocha records no line.
    expect(run.tests.map(({ line }) => line)).toEqual(runner === 'mocha' ? Array(4).fill(undefined) : [4, 5, 7, 8]);
  });

  test('a name filter runs one test alone', async () => {
    const flag = { vitest: '-t', jest: '-t', mocha: '--grep', node: '--test-name-pattern' }[runner];
    const run = await runSpec(runner, TREE, {
      args: [flag, runner === 'node' ? 'be full' : 'when full.*should be full'],
    });
    expect(run).toMatchObject({ code: 0, passed: ['should be full'] });
  });

  test('only runs the marked tests and suites', async () => {
    const run = await runSpec(
      runner,
      `asyncFunSpec('a', (it) => { it.only('marked', () => succeed); it('beside', () => fail()); });
      asyncFunSpec.only('b', (it) => { it('inside', () => succeed); it.ignore('ignored', () => fail()); });
      asyncFunSpec('c', { beforeAll: () => void console.log('<unmarked>') }, (it) => it('elsewhere', () => fail()));`,
      { args: runner === 'vitest' ? ['--allowOnly'] : [] },
    );
    expect(run).toMatchObject({ code: 0, passed: ['marked', 'inside'] });
    expect(hooksRun(run)).toEqual([]);
  });

  test("the runner's timeout ends a step, and the fixtures around it still clean up", async () => {
    const setting = {
      vitest: { args: ['--testTimeout=300', '--hookTimeout=300'] },
      jest: { args: ['--testTimeout=300'] },
      mocha: { args: ['--timeout=300'] },
      // Before Node 24 the real flag also ends the whole file, so it is given to the file's process alone.
      node: {
        args: ['--require=./flag.cjs'],
        files: { 'flag.cjs': `process.env.NODE_TEST_CONTEXT && process.execArgv.unshift('--test-timeout=300');` },
      },
    }[runner];
    const run = await runSpec(
      runner,
      `const log = [];
      const outer = fixture(() => {}, (_, { status }) => sleep(1).then(() => log.push(status)));
              asyncFunSuite('steps', (test) => {
          test('body', { fixture: outer }, never);
          test('set-up', { fixture: [outer, never] }, () => succeed);
          test('clean-up', { fixture: [outer, fixture(() => {}, never)] }, () => succeed);
          test('held', async () => void setTimeout(() => assert.equal(1, 1), 400));
          test('longer', { timeLimit: '1m' }, () => sleep(400).then(() => succeed));
        });
        asyncFunSuite('hook', { beforeAll: never, afterAll: () => log.push('afterAll') }, (test) => test('suite', pending));
      asyncFunSuite('log', (test) => test('log', async () => assert.deepEqual(log, ['failed', 'failed', 'failed', 'afterAll'])));`,
      setting,
    );
    expect(run.passed).toEqual(['held', 'longer', 'log']);
    expect(run.verdict('body').message).toContain('The test did not finish within its time limit of 300ms');
    expect(run.verdict('set-up').message).toContain('The set-up of the fixture never did not finish');
    expect(run.verdict('clean-up').message).toContain('The clean-up of a fixture did not finish');
    expect(run.verdict('suite').message).toContain('The set-up of the fixture beforeAll/afterAll did not finish');
  });

  test('parallel tests overlap, and the others run alone', async () => {
    const run = await runSpec(
      runner,
      `const log = [];
      const body = (_, { name }) => (log.push('+' + name), sleep(100).then(() => (log.push('-'), succeed)));
      asyncFunSuite('suite', { parallel: true }, (test) => {
        test('a', body); test('b', body); test('c', { parallel: false }, body);
      });
      asyncFunSuite('tests', (test) => {
        test('d', body); test('e', { parallel: true }, body); test('f', { parallel: true }, body);
      });
      asyncFunSuite('blame', { parallel: true }, (test) => {
        test('guilty', async () => void setTimeout(() => assert.equal(1, 2), 10));
        test('silent', () => sleep(30));
        test('innocent', () => sleep(20).then(() => assert.equal(1, 1)));
      });
      asyncFunSuite('log', (test) => test('log', () => fail(log.join(' '))));`,
    );
    const jest = readFileSync(join(scratch, 'node_modules/jest/package.json'), 'utf8');
    const isInOrder = runner === 'mocha' || (runner === 'jest' && /^(29|30\.[01])\./.test(JSON.parse(jest).version));
    const expected = isInOrder ? '+a - +b - +c - +d - +e - +f -' : '+a +b - - +c - +d - +e +f - -';
    expect(run.verdict('log').message).toContain(expected);
    expect(run.failed.toSorted()).toEqual(['guilty', 'log', 'silent']);
  });

  test('a failed afterAll, an empty suite and a definition that gives a promise each fail their file', async () => {
    const faults = [
      [
        `asyncFreeSpec('a', { afterAll: () => fail('still ' + 'open') }, (spec) => spec.in('b', pending));`,
        'still open',
      ],
      [`asyncFreeSpec('a', (spec) => spec('is a test', () => {}));`, '"is a test" has no tests'],
      [`asyncFreeSpec('a', () => Promise.resolve());`, 'A definition cannot be async'],
    ];
    const imports =
      importing(runner, 'asyncFreeSpec', `whenready/${runner}`) + importing(runner, 'fail, pending', 'whenready');
    // Mocha stops at the first file that fails to load.
    for (const batch of runner === 'mocha' ? faults.map((fault) => [fault]) : [faults]) {
      const files = batch.map(([source], index) => [`${index}.test.${extensionOf(runner)}`, imports + source]);
      const run = await runFiles(runner, Object.fromEntries(files), { command: false, report: false });
      expect(run.code).not.toBe(0);
      for (const [, message] of batch) expect(run.output).toContain(message);
    }
  });

  test('suites from several files share one before-all, and every observed library counts', async () => {
    const extension = extensionOf(runner);
    const exporting = (name, value) =>
      extension === 'mjs' ? `export const ${name} = ${value};` : `exports.${name} = ${value};`;
    const library = {
      vitest: `import { expect } from 'vitest';`,
      jest: '',
      mocha: `const { expect } = require('chai');`,
      node: `import { expect } from 'chai';`,
    }[runner];
    const check = `expect(server.starts)${runner === 'jest' ? '.toBe' : '.to.equal'}(1)`;
    const style = importing(runner, 'asyncFlatSpec, asyncFunSuite', `whenready/${runner}`);
    const run = await runFiles(
      runner,
      {
        [`users.${extension}`]: `${library} ${exporting('users', `(test) => test('users', async ({ server }) => { ${check}; })`)}`,
        [`orders.${extension}`]: `${library} ${style}
          ${exporting('orders', `() => asyncFlatSpec('Orders', (it) => it.can('ship', async ({ server }) => { ${check}; }))`)}`,
        [`all.test.${extension}`]: `${style}
          ${importing(runner, 'users', `./users.${extension}`)} ${importing(runner, 'orders', `./orders.${extension}`)}
          let starts = 0;
          asyncFunSuite('API', { beforeAll: () => ({ server: { starts: ++starts } }) }, (test) => {
            test.describe('Users', users);
            orders();
          });`,
      },
      { command: false },
    );
    expect(run).toMatchObject({ code: 0, passed: ['users', 'can ship'] });
  });
});

// Jest has no JUnit reporter of its own. The usual one reads the results that the tests above read.
test.for(only('vitest', 'mocha', 'node'))('the JUnit report of %s lists each test', async (runner) => {
  const args = {
    vitest: ['--reporter=junit', '--outputFile=junit.xml'],
    mocha: ['--reporter=xunit', '--reporter-option=output=junit.xml'],
    node: ['--test-reporter=junit', '--test-reporter-destination=junit.xml'],
  }[runner];
  const { folder } = await runSpec(
    runner,
    `asyncFlatSpec('A stack', (it) => { it.should('pop', () => succeed); it.must('push', () => fail('full')); it.can('peek', pending); });`,
    { args, report: false },
  );
  const cases = readFileSync(join(folder, 'junit.xml'), 'utf8').split('<testcase').slice(1);
  expect(cases).toEqual([
    expect.stringMatching(/name="[^"]*should pop"(?![^]*<(failure|skipped))/),
    expect.stringMatching(/name="[^"]*must push"[^]*<failure[^]*full/),
    expect.stringMatching(/name="[^"]*can peek"[^]*<skipped/),
  ]);
});

test.for(only('vitest', 'jest'))("a clue shows in %s's own wording of a failure", async (runner) => {
  const run = await runSpec(
    runner,
    `asyncFunSuite('clues', (test) => {
      test('assert', () => withClue('row' + 3, () => assert.equal(1, 2)));
      test('expect', () => withClue('row' + 4, () => expect(1).toBe(2)));
    });`,
  );
  expect(run.verdict('assert').message).toContain('row3');
  expect(run.verdict('expect').message).toContain('row4');
});

test.for(only('node'))('fixtures clean up when %s itself gives up on a test', async (runner) => {
  const run = await runSpec(
    runner,
    `const withLog = fixture(() => {}, () => sleep(5).then(() => require('node:fs').writeFileSync('log', 'clean')));
    const stop = new AbortController();
    const stuck = () => (stop.abort(), never());
    describe('outer', { signal: stop.signal }, () => asyncFunSuite('a', (test) => test('stuck', { fixture: withLog }, stuck)));`,
  );
  expect(run.code).not.toBe(0);
  expect(readFileSync(join(run.folder, 'log'), 'utf8')).toBe('clean');
});

test.for(only('vitest', 'node'))('%s has the line of each suite', async (runner) => {
  const reporter = {
    vitest: `export default class { onTestSuiteReady({ name, location }) { console.log(name, location.line); } }`,
    node: `export default async function* (events) {
      for await (const { type, data } of events) if (data.details?.type === 'suite') yield data.name + ' ' + data.line + '\\n';
    }`,
  }[runner];
  const args =
    runner === 'vitest' ? ['--includeTaskLocation', '--reporter=./lines.mjs'] : ['--test-reporter=./lines.mjs'];
  const { stdout } = await runSpec(runner, TREE, { args, report: false, files: { 'lines.mjs': reporter } });
  expect(stdout.split('\n')).toEqual(expect.arrayContaining(['A stack 2', 'when empty 3', 'when full 7']));
});

test.for(only('vitest'))('on %s, a test from another file has the line that adds it', async (runner) => {
  const run = await runSpec(
    runner,
    `import { shared } from './shared.mjs';
    asyncFlatSpec('a', (it) => {
      it.behavesLike(shared);
      it.describe('nested', shared);
    });`,
    {
      args: ['--includeTaskLocation'],
      files: { 'shared.mjs': `export const shared = (it) => it.describe('b', (it) => it.ignore.can('c', () => {}));` },
    },
  );
  expect(run.tests.map(({ line }) => line)).toEqual([3, 4]);
});

describe('one server for a whole run', () => {
  const SERVER = `const server = require('node:http').createServer((_, response) => response.end(String(process.pid)));
    exports.start = async () => {
      await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
      require('node:fs').appendFileSync('log', 'started ');
      process.env.SERVER_URL = 'http://127.0.0.1:' + server.address().port;
    };
    exports.stop = async () => {
      await new Promise((resolve) => server.close(resolve));
      require('node:fs').appendFileSync('log', 'stopped');
    };`;
  const recipes = {
    vitest: {
      files: {
        'global.mjs': `export { start as setup, stop as teardown } from './server.cjs';`,
        'vitest.config.mjs': `export default { test: { globalSetup: './global.mjs' } };`,
      },
    },
    jest: {
      files: {
        'start.cjs': `module.exports = require('./server.cjs').start;`,
        'stop.cjs': `module.exports = require('./server.cjs').stop;`,
        'package.json': JSON.stringify({
          jest: { testRegex: '\\.test\\.', globalSetup: './start.cjs', globalTeardown: './stop.cjs' },
        }),
      },
    },
    mocha: {
      files: { 'global.mjs': `export { start as mochaGlobalSetup, stop as mochaGlobalTeardown } from './server.cjs';` },
      args: ['--require', './global.mjs'],
    },
    node: {
      files: {
        'run.mjs': `import { spawn } from 'node:child_process';
          import { once } from 'node:events';
          import { start, stop } from './server.cjs';
          await start();
          [process.exitCode] = await once(spawn(process.execPath, ['--test'], { stdio: 'inherit' }), 'exit');
          await stop();`,
      },
    },
  };

  test.for(runners)('on %s', async (runner) => {
    const spec = `${importing(runner, 'asyncFunSuite', `whenready/${runner}`)} ${importing(runner, 'whenReady', 'whenready')}
      asyncFunSuite('API', (test) => test('answers', () =>
        whenReady(fetch(process.env.SERVER_URL), (response) => response.text(), { timeout: '1m' })));`;
    const tests = Object.fromEntries(['a', 'b'].map((name) => [`${name}.test.${extensionOf(runner)}`, spec]));
    const files = { 'server.cjs': SERVER, ...tests, ...recipes[runner].files };
    let folder, result;
    if (runner === 'node') result = await runNode(['run.mjs'], (folder = createProject(files)));
    else ({ folder } = result = await runFiles(runner, files, { command: false, args: recipes[runner].args }));
    expect(result.code, result.output).toBe(0);
    expect(result.passed?.length ?? Number(/pass (\d+)/.exec(result.stdout)[1])).toBe(2);
    expect(readFileSync(join(folder, 'log'), 'utf8')).toBe('started stopped');
  });
});
