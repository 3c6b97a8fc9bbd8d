// One test of each kind, with nothing but what every environment has.
const { eventually, futureValue, withVirtualTime } = require('whenready');
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

test('passes: the environment is not the plain one', () => {
  expect(typeof document === 'object' || typeof EdgeRuntime === 'string').toBe(true);
});

test('late-failure: in a dropped chain', () => {
  sleep(5, 1).then((value) => expect(value).toBe(2)); // <- here
});

test('swallowed-failure: in a try', () => {
  try {
    expect([].length).toBe(1); // <- here
  } catch {}
});

test('unreached-assertion: in a listener', () => {
  const target = new EventTarget();
  target.addEventListener('payed', (event) => expect(event.type).toBe('payed')); // <- here
  target.dispatchEvent(new Event('paid'));
});

test('missing-await: a dropped future', () => {
  futureValue(sleep(1)); // <- here
});

test('passes: a check that comes late and holds', () => {
  sleep(5, 1).then((value) => expect(value).toBe(1));
});

test('passes: polling', async () => {
  let isReady = false;
  setTimeout(() => (isReady = true), 5);
  await eventually(() => expect(isReady).toBe(true), { timeout: '10s' });
});

test('passes: an hour of virtual time', async () => {
  await withVirtualTime(async () => {
    const start = Date.now();
    await sleep(3_600_000);
    expect(Date.now() - start).toBe(3_600_000);
  });
});
