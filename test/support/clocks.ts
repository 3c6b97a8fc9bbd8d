import { importing } from './runners.ts';

const fakesOf = (api) =>
  `{ on: () => ${api}.useFakeTimers(), tick: (ms) => ${api}.advanceTimersByTime(ms), off: () => ${api}.useRealTimers() }`;

const fakes = {
  vitest: fakesOf('vi'),
  jest: fakesOf('jest'),
  mocha: `{ on() { this.clock = require('@sinonjs/fake-timers').install({ toFake: ['setTimeout', 'clearTimeout', 'Date'] }); }, tick(ms) { this.clock.tick(ms); }, off() { this.clock.uninstall(); } }`,
  node: `{ on: () => test.mock.timers.enable({ apis: ['setTimeout', 'Date'] }), tick: (ms) => test.mock.timers.tick(ms), off: () => test.mock.timers.reset() }`,
};

/** A statement that imports the guarded `test` as `guarded`. */
export const importGuarded = (runner) =>
  `${importing(runner, runner === 'vitest' || runner === 'node' ? 'test as guarded' : 'test: guarded', `whenready/${runner}`)}`;

/** Defines `guarded`, and `fakes`, which turns the runner's own fake timers on and off. */
export const withClockPrelude = (runner) => `${importGuarded(runner)} const fakes = ${fakes[runner]};`;
