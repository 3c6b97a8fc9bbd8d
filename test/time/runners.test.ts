import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectVerdict, readCases } from '../support/cases.ts';
import { importing, only, runners, runSource } from '../support/runners.ts';

const fakesOf = (api) =>
  `{ on: () => ${api}.useFakeTimers(), tick: (ms) => ${api}.advanceTimersByTime(ms), off: () => ${api}.useRealTimers() }`;

const fakes = {
  vitest: fakesOf('vi'),
  jest: fakesOf('jest'),
  mocha: `{ on() { this.clock = require('@sinonjs/fake-timers').install({ toFake: ['setTimeout', 'clearTimeout', 'Date'] }); }, tick(ms) { this.clock.tick(ms); }, off() { this.clock.uninstall(); } }`,
  node: `{ on: () => test.mock.timers.enable({ apis: ['setTimeout', 'Date'] }), tick: (ms) => test.mock.timers.tick(ms), off: () => test.mock.timers.reset() }`,
};

const importGuarded = (runner) =>
  `${importing(runner, runner === 'vitest' || runner === 'node' ? 'test as guarded' : 'test: guarded', `whenready/${runner}`)}`;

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
    const prelude = `${importGuarded(runner)} const fakes = ${fakes[runner]};`;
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
