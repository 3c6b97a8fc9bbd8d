// What a test on a clock of its own leaves behind for later tests. `guarded` is the runner's `test` from whenready.
const HOUR = 3_600_000;
const virtual = { clock: 'virtual' };
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const nextFrame = () => new Promise((resolve) => requestAnimationFrame(resolve));
const timers = require('node:timers');

let second;
function cachedSecond() {
  if (second === undefined) timers.setTimeout(() => (second = undefined), 1000).unref();
  return (second ??= Date.now());
}

let ticks;
function tickCount() {
  if (ticks === undefined) timers.setInterval(() => ticks++, 20).unref();
  return (ticks ??= 0);
}

const polled = [];
const startPoller = (name) => timers.setInterval(() => polled.push(name), 1000).unref();

guarded('passes: starts the timers of some modules', virtual, () => {
  requestAnimationFrame(() => {});
  startPoller('first');
  assert.ok(cachedSecond() + tickCount());
});

guarded('passes: a later clock has them', virtual, async () => {
  assert.equal(require('whenready').clock.pending().length, 0);
  const before = cachedSecond();
  startPoller('second');
  await nextFrame();
  await sleep(1500);
  assert.notEqual(cachedSecond(), before);
  assert.ok(tickCount() > 70);
});

test('passes: so has real time', async () => {
  const before = tickCount();
  await nextFrame();
  await sleep(50);
  assert.ok(tickCount() > before);
});

test('passes: an interval that was started again has replaced the older one', () => {
  assert.deepEqual([...new Set(polled)].join(), 'second');
});

guarded('passes: a year is no runaway loop', virtual, () => sleep(365 * 24 * HOUR));

guarded('passes: an animation follows the clock', virtual, async () => {
  const [start, date] = [await nextFrame(), Date.now()];
  while ((await nextFrame()) - start < 60_000);
  assert.ok(Math.abs(Date.now() - date - 60_000) < 100);
  await new Promise((resolve) => window.setTimeout(resolve, HOUR));
});

describe('with a poller that teardown stops', () => {
  let [rounds, timer] = [0];
  const poll = () => (timer = setTimeout(() => rounds++ + poll(), 3000));
  afterEach(() => clearTimeout(timer));

  guarded('passes: leaves it', virtual, () => void poll());
  test('passes: it has not run', () => assert.equal(rounds, 0));

  guarded('late-failure: leaves it beside a check that is an hour late', virtual, () => {
    poll();
    setTimeout(() => assert.equal(1, 2), HOUR); // <- here
  });
  test('passes: it has run only a few times', () => assert.ok(rounds < 20));
});
