import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { describeCases, expectVerdict, readCases } from '../../support/cases.ts';
import { importGuarded, withClockPrelude } from '../../support/clocks.ts';
import { extensionOf, importing, only, runFiles, runners, runSource, withPrelude } from '../../support/runners.ts';

const source = readFileSync(new URL('cases/guarded.js', import.meta.url), 'utf8');
const cases = readCases(source);

const setups = [
  ...runners.map((runner) => ({ name: runner, runner, args: [] })),
  ...only('vitest').map((runner) => ({ name: 'vitest under jsdom', runner, args: ['--environment=jsdom'] })),
  ...only('jest').map((runner) => ({ name: 'jest under jsdom', runner, args: ['--env=jsdom'] })),
];

describe.for(setups)('on $name', ({ runner, args }) => {
  let run;
  beforeAll(async () => {
    const prelude = withClockPrelude(runner);
    run = await runSource(runner, prelude + source.replace(/ *\/\/ (<- here|says: .*)/g, ''), { args });
  });

  for (const each of cases) test(each.title, () => expectVerdict(run, each));

  test('reports nothing else', () => {
    expect(run.tests).toHaveLength(cases.length);
    expect(run.output).not.toMatch(/Unhandled Error|asynchronous activity|failed to run|had already ended/);
  });

  test('says that a test ran out of real time only if it did', () => {
    const timedOut = run.tests.filter(({ message }) => message.includes('ran out of real time'));
    expect(timedOut.map(({ name }) => name)).toEqual(['fails: a timeout lists what is pending']);
  });
});

describe.for([
  ...only('vitest').flatMap((runner) => ['jsdom', 'happy-dom'].map((name) => [runner, `--environment=${name}`])),
  ...only('jest').flatMap((runner) =>
    ['jsdom', '@happy-dom/jest-environment'].map((name) => [runner, `--env=${name}`]),
  ),
])('%s %s', ([runner, flag]) => {
  describeCases(new URL('cases/shared-state.js', import.meta.url), [runner], {
    prelude: importGuarded(runner),
    args: [flag],
  });
});

const SLEEP = `const HOUR = 3_600_000, sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));`;

test.for(only('vitest', 'jest', 'node'))('concurrent tests on %s each have their own time', async (runner) => {
  const [open, register] = runner === 'node' ? [`{ concurrency: true },`, 'guarded'] : ['', 'guarded.concurrent'];
  const run = await runSource(
    runner,
    `${importGuarded(runner)} ${SLEEP} const { clock } = require('whenready');
    let arrived = 0, allHere;
    const meeting = new Promise((resolve) => (allHere = resolve));
    const meet = () => (++arrived === 3 && allHere(), meeting);
    const walk = (year) => async () => {
      await meet();
      clock.setDate(year + '-06-01');
      for (let day = 0; day < 30; day++) await sleep(24 * HOUR).then(() => require('node:fs/promises').stat('.'));
      assert.equal(new Date().toISOString().slice(0, 10), year + '-07-01');
    };
    describe('together', ${open} () => {
      ${register}('past', { clock: 'virtual' }, walk(1990));
      ${register}('future', { clock: 'virtual' }, walk(2090));
      ${register}('present', async () => {
        const start = Date.now();
        await sleep(300).then(meet).then(() => sleep(50));
        assert.ok(Date.now() - start >= 340 && Date.now() - start < HOUR);
      });
    });`,
  );
  expect(run.passed.toSorted(), run.output).toEqual(['future', 'past', 'present']);
});

test.for(only('node'))('a subtest on %s shares the clock of its parent unless it sets its own', async (runner) => {
  const run = await runSource(
    runner,
    `${importGuarded(runner)} ${SLEEP} const { clock } = require('whenready');
    guarded('parent', { clock: 'virtual' }, async (t) => {
      clock.setDate(0);
      for (let round = 0; round < 300; round++) await sleep(0);
      await t.test('shares', { timeout: 60_000 }, () => sleep(HOUR));
      await guarded('has its own', { clock: 'virtual' }, () => sleep(HOUR));
      await guarded('is real', { clock: 'real' }, () => sleep(100).then(() => assert.ok(Date.now() > 1e12)));
      await t.test('is late', () => void setTimeout(() => assert.equal(1, 2), HOUR));
      assert.equal(Math.floor(Date.now() / HOUR), 2);
    });
    test('grandparent', (t) => t.test('middle', () => guarded('is stuck', { clock: 'virtual' }, () => new Promise(() => {}))));`,
  );
  expect(run.passed, run.output).toEqual(['shares', 'has its own', 'is real']);
  expect(run.verdict('is late').message).toContain('[whenready late-failure]');
  expect(run.verdict('parent').message).toContain('1 subtest failed');
  expect(run.verdict('is stuck').message).toContain('The test is stuck');
});

test.for([
  ...only('jest').map((runner) => [runner, '--runInBand']),
  ...only('vitest').flatMap((runner) => [
    [runner, '--pool=threads --no-isolate --maxWorkers=1'],
    [runner, '--pool=vmThreads --maxWorkers=1'],
  ]),
])('one worker of %s %s serves file after file', async ([runner, args]) => {
  const legacy = runner === 'jest' ? 'jest.useFakeTimers({ legacyFakeTimers: true }); jest.useRealTimers();' : '';
  const text = withPrelude(
    runner,
    `${importGuarded(runner)} ${SLEEP} ${legacy}
    guarded('sleeps', { clock: 'virtual' }, async () => {
      const start = Date.now();
      for (let round = 0; round < 300; round++) await sleep(HOUR);
      await require('node:util').promisify(setTimeout)(HOUR);
      assert.equal(Math.floor((new Date() - start) / HOUR), 301);
    });
    guarded('is stuck', { clock: 'virtual' }, () => new Promise(() => {}));`,
  );
  const files = Object.fromEntries(['a', 'b'].map((name) => [`${name}.test.${extensionOf(runner)}`, text]));
  const run = await runFiles(runner, files, { args: args.split(' ') });
  expect(run.passed, run.output).toEqual(['sleeps', 'sleeps']);
  expect(run.tests.filter(({ message }) => message.includes('The test is stuck'))).toHaveLength(2);
  expect(run.output).not.toMatch(/Warning|Unhandled/);
});

test.for(runners)('the guarded test and the specs take a date and a bare patience on %s', async (runner) => {
  const run = await runSource(
    runner,
    `${importGuarded(runner)} ${importing(runner, 'asyncFunSuite', `whenready/${runner}`)} ${SLEEP}
    const { futureValue } = require('whenready'), year = () => new Date().getUTCFullYear();
    guarded('test', { now: '2031-06-01', patience: '2h' }, () => futureValue(sleep(HOUR)).then(() => assert.equal(year(), 2031)));
    asyncFunSuite('suite', { now: 0, patience: 2 * HOUR }, (test) => {
      test('inherits', () => futureValue(sleep(HOUR)).then(() => assert.equal(Date.now(), HOUR)));
      test('overrides', { clock: 'manual', now: '2032-06-01' }, () => assert.equal(year(), 2032));
      test('is real', { clock: 'real' }, () => assert.ok(year() > 2000));
    });
    assert.throws(() => guarded('a', { clock: 'real', now: 0 }, () => {}), /now must be left out/);
    assert.throws(() => guarded('a', { now: 'soon' }, () => {}), /now must be a valid Date.* but got 'soon'/);`,
  );
  expect(run.passed, run.told).toEqual(['test', 'inherits', 'overrides', 'is real']);
});

test.for(only('mocha'))("a spec's fixture on %s is torn down before a poller runs on", async (runner) => {
  const run = await runSource(
    runner,
    `let rounds = 0, timer; const poll = () => (timer = setTimeout(() => rounds++ + poll(), 3000));
    const afterEach = () => { clearTimeout(timer); assert.equal(rounds, 0); };
    require('whenready/mocha').asyncFunSuite('suite', { clock: 'virtual', afterEach }, (test) => test('polls', () => assert.ok(poll())));`,
  );
  expect(run.passed, run.told).toEqual(['polls']);
});

test.for(only('jest'))("a module's background timer ends with its file on %s", async (runner) => {
  const text = withPrelude(
    runner,
    `${importGuarded(runner)} ${SLEEP}
    const start = () => void setTimeout(() => require('node:fs').writeFileSync('rang', ''), HOUR).unref();
    guarded('starts it', { clock: 'virtual' }, () => sleep(2 * HOUR).then(start));`,
  );
  const run = await runFiles(runner, { 'a.test.cjs': text, 'b.test.cjs': text }, { args: ['--runInBand'] });
  expect(run, run.told).toMatchObject({ code: 0, passed: ['starts it', 'starts it'] });
  expect(readdirSync(run.folder)).not.toContain('rang');
});

test.for(runners)('withVirtualTime works on %s with no guard', async (runner) => {
  const run = await runSource(
    runner,
    `${SLEEP} const { withVirtualTime } = require('whenready');
    test('sleeps', () => withVirtualTime(() => sleep(HOUR)));
    test('is late', () => withVirtualTime(() => void setTimeout(() => assert.equal('late', 'punctual'), HOUR)));
    test('is stuck', () => withVirtualTime(() => new Promise(() => {})));`,
    { command: false },
  );
  expect(run.passed, run.output).toEqual(['sleeps']);
  expect(run.verdict('is late').message).toContain('punctual');
  expect(run.verdict('is stuck').message).toMatch(/The test is stuck.*\nWaiting at subject.test.\w+:4:/);
});
