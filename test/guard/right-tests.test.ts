// What a right test could notice of the guard, beyond the stubs of `invisible.test.ts`.
import { expect, test } from 'vitest';
import { importing, only, runFiles, runSource, SLEEP } from '../support/runners.ts';

/** From the timers and the poll phase an immediate beats a timer that is due, and from the check phase it loses. */
const PHASES = `${SLEEP}
  const fs = require('node:fs');
  const ENDINGS = {
    timers: [() => sleep(5), 'immediate'],
    poll: [() => new Promise((resolve) => fs.stat('.', resolve)), 'immediate'],
    check: [() => new Promise((resolve) => setImmediate(resolve)), 'timer'],
  };
  const LEFTOVERS = [() => setImmediate(() => {}), () => setTimeout(() => {}, 5), () => fs.stat('.', () => {})];
  for (const [phase, [end, winner]] of Object.entries(ENDINGS)) for (const [index, leave] of LEFTOVERS.entries()) {
    test('ends in ' + phase + index, async () => { await end(); leave(); });
    test('starts in ' + phase + index, async () => {
      // Starting a timer sets the loop's time, so the one that races has to be the last.
      const [order, slept] = [[], sleep(20)];
      setImmediate(() => order.push('immediate'));
      setTimeout(() => order.push('timer'), 1);
      for (const until = performance.now() + 3; performance.now() < until; );
      await slept;
      assert.equal(order[0], winner);
    });
  }`;

// Mocha starts every test from an immediate, and Vitest's own timers upset this race now and then.
test.for(only('node', 'jest'))('after a hold the next test starts in the same phase, on %s', async (runner) => {
  for (const command of [false, true]) {
    const run = await runSource(runner, PHASES, { command });
    expect(run, run.told).toMatchObject({ code: 0, failed: [] });
  }
});

test.for(only('mocha').flatMap(() => ['module', 'commonjs']))(
  'a chai of type %s is not loaded for a suite',
  async (type) => {
    const run = await runFiles(
      'mocha',
      {
        'node_modules/chai/package.json': JSON.stringify({ type, main: 'index.js' }),
        'node_modules/chai/index.js': `console.log('chai has loaded'); ${type === 'module' ? 'export const version = 6;' : ''}`,
        'a.test.cjs': `it('does without chai', () => {});`,
        'b.test.cjs': `it('imports it later', async () => { console.log('importing'); await import('chai'); });`,
      },
      { report: false },
    );
    expect(run.code, run.output).toBe(0);
    expect(run.stdout.match(/importing|chai has loaded/g)).toEqual(['importing', 'chai has loaded']);
  },
);

test.for(only('mocha'))('a chai that only a hook imports is observed, on %s', async (runner) => {
  const run = await runFiles(runner, {
    'hooks.test.cjs': `before(async () => { globalThis.expect = (await import('chai')).expect; });`,
    'subject.test.cjs': `it('subject', () => { [].forEach((item) => expect(item).to.equal(1)); });`,
  });
  expect(run.verdict('subject').message).toContain('[whenready unreached-assertion]');
});

test.for(only('vitest'))('a test that only has to compile is no finding, on %s', async (runner) => {
  const body = `() => { new EventTarget().addEventListener('added', (event: Event) => expect(event.type).toBe('added')); }`;
  const run = await runFiles(runner, {
    'subject.test.ts': `import { describe, expect, test } from 'vitest';
      describe('typings', () => { test('compiles', ${body}); });
      describe('event types', () => { test('forgets', ${body}); });`,
  });
  expect(run, run.told).toMatchObject({ passed: ['compiles'], failed: ['forgets'] });
});

test.for(only('mocha', 'jest'))('eventually() warns of a check that only gives null, on %s', async (runner) => {
  const run = await runSource(
    runner,
    `${importing(runner, 'eventually', 'whenready')}
    const cache = { get: () => null }, other = new Map([['key', 1]]), fs = require('node:fs');
    test('drops null', async () => { await eventually(() => cache.get('key')); });
    test('returns undefined', () => eventually(async () => { return other.get('missing'); }));
    test('uses the value', async () => { assert.equal(await eventually(() => cache.get('key')), null); });
    test('gets a value', async () => { await eventually(() => other.get('key')); });
    test('asserts', async () => { await eventually(() => assert.equal(cache.get('key'), null)); });
    test('throws until then', async () => { await eventually(() => fs.accessSync('.')); });
    test('returns nothing', async () => { await eventually(() => { JSON.parse('1'); }); });`,
  );
  expect(run, run.told).toMatchObject({ code: 0, failed: [] });
  expect(run.output.match(/(?<=Warning in ")[^"]+/g)).toEqual(['drops null', 'returns undefined']);
  expect(run.output).toContain('its check gave null at once');
  expect(run.output).toMatch(/subject\.test\.\w+:3:\d+ +unreached-assertion \(warning\)/);
});

test.for(only('jest'))('leftover work may load a module, as it would inside the next test, on %s', async (runner) => {
  const source = `${SLEEP} let lazy;
    test('leaves work', () => { setTimeout(() => { lazy = require('./lazy.cjs'); jest.isolateModules(() => {}); }, 5); });
    test('outlasts it', async () => { await sleep(200); assert.equal(lazy, 1); });`;
  const run = await runSource(runner, source, { files: { 'lazy.cjs': 'module.exports = 1;' } });
  expect(run, run.told).toMatchObject({ code: 0, failed: [] });
  expect(run.output).toContain('no findings');
});
