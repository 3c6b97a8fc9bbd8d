// The guarded `test` and the specs in a page. It runs as TypeScript, whose lines are not those of the script.
import { afterEach, assert, beforeAll, beforeEach, expect, vi } from 'vitest';
import {
  allow,
  cancelAfter,
  clock,
  configure,
  eventually,
  expectCall,
  futureValue,
  Waiter,
  whenReady,
  withVirtualTime,
} from 'whenready';
import { equal, should } from 'whenready/matchers';
import { asyncFunSuite, describe, test } from 'whenready/vitest';

const HOUR = 3_600_000;
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));
const never = () => new Promise(() => {});
const year = () => new Date().getUTCFullYear();
const THIS_YEAR = year();
const throwing = (message) => () => {
  throw new Error(message);
};

test('missing-await: a dropped promise', () => {
  whenReady(sleep(5, 1), (n) => expect(n).toBe(1)); // <- here
});

test('missing-await: a dropped promise that fails', () => {
  whenReady(sleep(5, 1), (n) => expect(n).toBe(2)); // <- here
  // says: expected 1 to be 2
});

let reject;
test('missing-await: a dropped promise that fails in a later test', () => {
  futureValue(new Promise((_, fail) => (reject = fail)), '1m'); // <- here
});

test('passes: that later test', async () => {
  reject(new Error('too late'));
  await sleep(5);
});

test('missing-await: a Waiter that nobody waits on', () => {
  const waiter = new Waiter(); // <- here
  waiter.dismiss();
});

test('missing-await: an advance with no await', { clock: 'manual' }, () => {
  clock.advance('1s'); // <- here
});

test('missing-await: a dropped clock', () => {
  withVirtualTime(() => sleep(HOUR)); // <- here
});

test('late-failure: a real timer that throws after the body', () => {
  setTimeout(() => expect(1).toBe(2), 20); // <- here
});

test('late-failure: a check some frames later', () => {
  const frame = () => new Promise(requestAnimationFrame);
  const fourth = frame().then(frame).then(frame).then(frame);
  fourth.then(() => expect(1).toBe(2)); // <- here
});

describe('with no limit to the hold', () => {
  let id;
  const loop = () => void (id = requestAnimationFrame(loop));
  beforeAll(() => {
    configure({ settleLimit: '1h' });
    return () => (cancelAnimationFrame(id), configure({ settleLimit: '1s' }));
  });
  test('passes: an animation that never ends', loop);
});

test('late-failure: a listener that throws', () => {
  const button = document.createElement('button');
  button.onclick = () => expect(1).toBe(2); // <- here
  button.click();
});

test('late-failure: a rejection on the last line', () => {
  Promise.reject(new Error('dropped')); // <- here
});

test('late-failure: a check after a request', () => {
  fetch(`${SERVER}/slow`).then(({ status }) => expect(status).toBe(404)); // <- here
});

test('late-failure: an assertion that is an hour late', { clock: 'virtual' }, () => {
  setTimeout(() => expect(1).toBe(2), HOUR); // <- here
});

test('late-failure: an error that onerror takes, which Vitest would report', ({ onTestFinished }) => {
  window.onerror = () => true;
  onTestFinished(() => void (window.onerror = null));
  reportError(new Error('reported')); // <- here
});

test('passes: an error that the test listens for', async () => {
  const heard = new Promise((resolve) => window.addEventListener('error', resolve, { once: true }));
  setTimeout(throwing('expected'));
  expect((await heard).error.message).toBe('expected');
});

describe('with a listener of the suite', () => {
  const [heard, controller] = [[], new AbortController()];
  beforeAll(() => addEventListener('error', ({ error }) => heard.push(error), { signal: controller.signal }));

  test('passes: an error that the suite listens for', () => {
    reportError('expected');
    expect(heard).toEqual(['expected']);
  });

  // prettier-ignore
  test('late-failure: an error with no stack, once the suite has stopped listening', () => { // <- here
    controller.abort();
    reportError('unexpected');
  });
});

test('passes: an allowed finding', () => {
  allow('missing-await');
  futureValue(sleep(1));
});

test('fails: a timer that throws ends the body', { clock: 'virtual' }, async () => {
  setTimeout(throwing('from a timer'), 10); // says: from a timer
  await never();
});

test('fails: a call that never comes', () => {
  expectCall(); // <- here
});

test('fails: a message has the line of the source', async () => {
  await eventually(() => false, '10ms'); // says: : await eventually(() => false, '10ms');
});

test('skipped: a canceled test', () => cancelAfter(1, never));

test('fails: a timeout tells what was pending', { clock: 'manual', now: 0, timeout: 100 }, async () => {
  await sleep(HOUR); // says: - a timer of 1h, started at guarded.test.ts:
});

test('fails: a timeout inside withVirtualTime', { timeout: 100 }, () =>
  withVirtualTime(() => clock.hold(never), { now: 0 }),
); // says: a hold on the clock

test('passes: real time is back', () => expect(year()).toBe(THIS_YEAR));

let tries = 0;
test('passes: each try has a new clock and a new verdict', { now: 0, retry: 2 }, async () => {
  expect(Date.now()).toBe(0);
  if (++tries === 1) expectCall();
  if (tries === 2) new Waiter();
  await sleep(1);
});
test('passes: that took three tries', () => expect(tries).toBe(3));

test.concurrent('fails: a concurrent test', () => {}); // says: A concurrent test cannot be guarded

test('passes: stubs of the globals', { clock: 'virtual' }, async ({ onTestFinished }) => {
  onTestFinished(() => vi.unstubAllGlobals());
  for (const name of ['MessageChannel', 'XMLHttpRequest', 'performance', 'queueMicrotask', 'Map', 'addEventListener'])
    vi.stubGlobal(name, undefined);
  expect(await futureValue(sleep(HOUR, 1), '2h')).toBe(1);
  vi.unstubAllGlobals();
});

describe('with options', { now: 0, patience: '5h' }, () => {
  let interval;
  beforeEach(async () => {
    await sleep(HOUR);
    interval = setTimeout(throwing('not cleared'), 100 * HOUR);
  });
  afterEach(() => clearTimeout(interval));

  test('passes: hooks are on the clock, and patience is that of the suite', async () => {
    await futureValue(sleep(4 * HOUR));
    expect(Date.now()).toBe(5 * HOUR);
  });

  test.for([1])('passes: a nested clock in a table', async () => {
    await sleep(1);
    expect(await withVirtualTime(() => sleep(1).then(Date.now))).toBe(HOUR + 2);
  });
});

describe('a warning', () => {
  beforeEach(() => configure({ findings: { 'missing-await': 'warn' } }));
  test('passes: a finding that is only a warning', () => void new Waiter());
});

const log = [];
const withServer = async (test) => {
  await sleep(HOUR);
  const outcome = await test({ port: 80 });
  log.push(outcome.status);
};

asyncFunSuite('A spec', { clock: 'virtual', fixture: withServer }, (it) => {
  it('passes: a fixture on the clock', async ({ port }) => should(await sleep(HOUR, port), equal(80)));
  it('late-failure: a late failure reaches the fixture', async () => {
    setTimeout(() => should(1, equal(2)), HOUR); // <- here
    expect(1).toBe(1);
  });
  it('fails: a time limit', { timeLimit: 50 }, () => clock.hold(never)); // says: within its time limit of 50ms
});

const check = () => assert.ok(true);
const nothing = () => {};

asyncFunSuite('A suite', { patience: '20ms', beforeAll: () => ({ shared: 1 }) }, (test) => {
  test('passes: the fixture has seen each outcome', async () => should(log, equal(['succeeded', 'failed', 'failed'])));
  test('passes: an assertion in a helper', async () => check());
  test('fails: a body that checks nothing', async () => nothing()); // says: The test made no assertion
  test('fails: the patience of the suite', async ({ shared }) => futureValue(sleep(200, shared))); // says: gave up after 20ms
});

asyncFunSuite('A parallel suite', { parallel: true }, (test) => {
  test('fails: a parallel spec', async () => check()); // says: A concurrent test cannot be guarded
});

test('passes: the patience of a suite ends with it', () => futureValue(sleep(50)));
