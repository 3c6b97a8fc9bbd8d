// Test files made from parts, each run plain, observed, guarded and on the shared clock. A file has one fault, so that
// no other can hide its loss.
import { basename } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runners, runSource, SLEEP } from '../support/runners.ts';

/** For a longer search: WHENREADY_TEST_FILES=200 WHENREADY_TEST_SEED=7. */
const FILES = Number(process.env.WHENREADY_TEST_FILES ?? 5);
const SEED = Number(process.env.WHENREADY_TEST_SEED ?? 10);

const FAILURES = {
  assertion: 'assert.equal(tries, 0)',
  error: `JSON.parse('{')`,
  'a string': `(() => { throw 'refused'; })()`,
  'an error with our name': `(() => { throw Object.assign(new Error('later'), { name: 'TestPendingError' }); })()`,
};

/** Gates stand in for delays, so that a fault lands in the same test however slow the machine is. */
const MOMENTS = {
  'in the body': (fail) => `${fail};`,
  'in a timer while the body waits': (fail) => `setTimeout(() => ${fail}); await sleep(20);`,
  'in a rejection while the body waits': (fail) => `Promise.resolve().then(() => ${fail}); await sleep(20);`,
  'in a rejection during teardown': (fail) => `new Promise((resolve) => teardown.push(resolve)).then(() => ${fail});`,
  'in a rejection during the next test': (fail) => `new Promise((resolve) => later.push(resolve)).then(() => ${fail});`,
  'in a timer during the next test': (fail) =>
    `new Promise((resolve) => later.push(resolve)).then(() => setTimeout(() => ${fail}));`,
  'in a timer that is left behind': (fail) => `timers++; setTimeout(() => { timers--; ${fail}; }, 250);`,
  'in a timer beyond the settle limit': (fail) => `timers++; setTimeout(() => { timers--; ${fail}; }, 1300);`,
  'in a timer that outlives the last test': (fail) => `setTimeout(() => ${fail}, 1300);`,
};

const OWN_FAILURE = `throw new Error('as expected');`;

/** How each runner registers the subject, given the statements of its body. */
const MODIFIERS = {
  vitest: {
    none: (body) => `test('subject', async () => { ${body} });`,
    retried: (body) => `test('subject', { retry: 1 }, async () => { ${body} });`,
    skipped: (body) => `test('subject', async (context) => { ${body} context.skip(); });`,
    'expected to fail': (body) => `test.fails('subject', async () => { ${body} ${OWN_FAILURE} });`,
  },
  jest: {
    none: (body) => `test('subject', async () => { ${body} });`,
    retried: (body) => `jest.retryTimes(1); test('subject', async () => { ${body} });`,
    'expected to fail': (body) => `test.failing('subject', async () => { ${body} ${OWN_FAILURE} });`,
  },
  mocha: {
    none: (body) => `test('subject', async () => { ${body} });`,
    retried: (body) => `test('subject', async () => { ${body} }).retries(1);`,
    skipped: (body) => `test('subject', async function () { ${body} this.skip(); });`,
  },
  node: {
    none: (body) => `test('subject', async () => { ${body} });`,
    skipped: (body) => `test('subject', async (t) => { ${body} t.skip(); });`,
    todo: (body) => `test('subject', { todo: true }, async () => { ${body} });`,
  },
};

const SURROUNDINGS = {
  none: '',
  'a logger': `for (const event of ['unhandledRejection', 'uncaughtExceptionMonitor']) process.on(event, () => {});`,
  'a slow hook': 'beforeEach(() => sleep(5));',
};

const partsFor = (runner) =>
  fc.record({
    failure: fc.constantFrom(...Object.keys(FAILURES)),
    moment: fc.constantFrom(...Object.keys(MOMENTS)),
    modifier: fc.constantFrom(...Object.keys(MODIFIERS[runner])),
    surrounding: fc.constantFrom(...Object.keys(SURROUNDINGS)),
    isInHook: fc.boolean(),
    isFirstTryOnly: fc.boolean(),
    isInScript: fc.boolean(),
  });

function fileOf(runner, { failure, moment, modifier, surrounding, isInHook, isFirstTryOnly }) {
  const fault = `if (++tries === 1 || ${!isFirstTryOnly}) { ${MOMENTS[moment](FAILURES[failure])} }`;
  return `${SLEEP} ${SURROUNDINGS[surrounding]}
    let tries = 0, timers = 0;
    const teardown = [], later = [];
    const open = (gates) => { for (const gate of gates.splice(0)) gate(); return sleep(20); };
    describe('first', () => {
      ${isInHook ? `beforeEach(async () => { ${fault} });` : ''}
      afterEach(() => open(teardown));
      ${MODIFIERS[runner][modifier](isInHook ? '' : fault)}
    });
    describe('second', () => {
      test('next', async () => { do await open(later); while (timers > 0); await sleep(20); });
    });`;
}

const outcomeOf = ({ code, tests }) => ({
  code,
  verdicts: tests.map(({ name, status }) => `${basename(name)}: ${status}`),
});

test.for(runners)(
  'on %s a run that is red plain is red guarded and on the clock, and --observe changes no verdict',
  { timeout: FILES * 30_000 },
  async (runner) => {
    const check = async (parts) => {
      const source = fileOf(runner, parts);
      const plain = await runSource(runner, source, { command: false });
      const observed = await runSource(runner, source, { flags: ['--observe'] });
      expect(outcomeOf(observed), `${source}\n${plain.told}\n${observed.told}`).toEqual(outcomeOf(plain));
      if (plain.code === 0) return false;
      for (const flags of [[], ['--clock', 'virtual']]) {
        const guarded = await runSource(runner, source, { flags, andThen: parts.isInScript && 'echo went on' });
        const told = `${flags}\n${source}\n${guarded.told}`;
        expect(guarded.code, told).toBeGreaterThan(0);
        expect(guarded.stdout, told).not.toContain('went on');
      }
      return true;
    };
    let redRuns = 0;
    for (const parts of fc.sample(partsFor(runner), { seed: SEED, numRuns: FILES, unbiased: true })) {
      if (await check(parts)) redRuns++;
    }
    expect(redRuns).toBeGreaterThan(0);
  },
);
