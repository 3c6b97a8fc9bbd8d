import { expect as baseExpect, mergeExpects, mergeTests, test as base } from '@playwright/test';
import { allow } from 'whenready';

const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
const isReady = async (): Promise<boolean> => false;

async function checkSoon(): Promise<void> {
  await Promise.resolve();
  await check();
}

async function check(): Promise<void> {
  await sleep(1);
  await expect.poll(() => 1).toBe(1);
}

const withPending = base.extend<{ pending: Promise<unknown>[] }>({
  // eslint-disable-next-line no-empty-pattern
  pending: async ({}, use) => {
    const pending: Promise<unknown>[] = [];
    await use(pending);
    await Promise.all(pending);
  },
});
const test = mergeTests(withPending, base);

const expect = mergeExpects(
  baseExpect.extend({
    async toBeOne(value: Promise<number>) {
      try {
        baseExpect(await value).toBe(1);
      } catch {
        return { pass: false, message: () => 'not one' };
      }
      return { pass: true, message: () => 'one' };
    },
  }),
);

test('missing-await: a poll that happens to pass', async () => {
  expect.poll(() => 1).toBe(1); // <- here
  await sleep(20);
  // says: Nothing waited for this toBe()
});

test('missing-await: a toPass inside a step', async () => {
  await test.step('retries', async () => {
    test.expect(() => expect(1).toBe(1)).toPass(); // <- here
    await sleep(20);
  });
});

test('missing-await: a step', () => {
  test.step('adds', async () => expect(1 + 1).toBe(2)); // <- here
  // says: has to be async
});

test('missing-await: checks that are put in a list and forgotten', async () => {
  const checks = [];
  // prettier-ignore
  checks.push(expect.configure({ timeout: 100 }).poll(() => 1).toBe(1)); // <- here
  await sleep(20);
});

test('missing-await: a result that is checked before it has come', async () => {
  expect(isReady()).toBeTruthy(); // <- here
  await sleep(1);
});

test('missing-await: an async function as a condition', () => {
  if (isReady()) expect(1).toBe(1); // <- here
  // says: always truthy
});

test('missing-await: a sleep', async () => {
  sleep(20); // <- here
  // never says: put void
});

test('missing-await: a helper that sleeps before it checks', async () => {
  checkSoon(); // <- here
  await checkSoon();
  // says: It calls toBe() at
});

test('missing-await: a Promise.all, once', async () => {
  // prettier-ignore
  Promise.all([ // <- here
    expect.poll(() => 1).toBe(1),
    expect.poll(() => 2).toBe(2),
  ]);
  await sleep(20);
  // says: this Promise.all()
});

test('late-failure: a timer', () => {
  setTimeout(() => expect(1).toBe(2), 50); // <- here
  // says: Started at
});

test('unreached-assertion: a loop inside a step', async () => {
  await test.step('checks each', async () => {
    for (const row of await Promise.resolve([])) expect(row).toBe(1); // <- here
  });
});

test('swallowed-failure: a catch that only logs', async () => {
  try {
    await expect.poll(() => 1, { timeout: 20 }).toBe(2); // <- here
  } catch (error) {
    console.log(String(error).length);
  }
});

test('fails: a test.fail that passes, whatever the guard finds in it', async () => {
  test.fail();
  expect.poll(() => 1).toBe(1);
  for (const row of await Promise.resolve([])) expect(row).toBe(1);
  // never says: [whenready
});

test('fails: a test.fail whose soft assertion comes too late', () => {
  test.fail();
  setTimeout(() => expect.soft(1).toBe(2), 500);
});

test.describe(() => {
  test.afterEach(() => test.fail());

  test('fails: a test with a finding, which a hook then expects to fail', async () => {
    expect.poll(() => 1).toBe(1);
    await sleep(20);
  });
});

test('fails: a soft assertion, for itself alone', () => {
  expect.soft(1).toBe(2); // <- here
  // never says: [whenready
});

test('fails: a timeout, with what it waited for', async () => {
  test.setTimeout(600);
  await sleep(5000);
  // says: a timer of
  // never says: virtual
});

test('passes: retries that take different branches', async () => {
  let tries = 0;
  const check = () => (++tries === 1 ? expect(tries).toBe(0) : expect(tries).toBe(2));
  await expect(check).toPass({ intervals: [1] });
  await expect.poll(() => ++tries, { intervals: [1] }).toBe(5);
  await expect(() => expect(tries).toBe(0)).not.toPass();
});

test('passes: a matcher that catches an assertion of its own', async () => {
  await expect(Promise.resolve(2)).not.toBeOne();
});

test('passes: checks that are awaited later, together or by a fixture', async ({ pending }) => {
  const first = expect.poll(() => 1).toBe(1);
  await Promise.all([1, 2].map((n) => expect.poll(() => n).toBe(n)));
  await first;
  pending.push(test.step('later', () => sleep(20)));
});

test('passes: checks that a for await goes through', async () => {
  const checks = [];
  checks.push(expect.poll(() => 1).toBe(1));
  for await (const result of checks) expect(result).toBeUndefined();
});

test('passes: work in the background that is no sleep and no call of a page', async () => {
  const done: string[] = [];
  const [byTimer, byAwait] = [
    () => new Promise((resolve) => setTimeout(() => resolve(done.push('timer')), 1)),
    async () => done.push(String(await sleep(1))),
  ];
  byTimer();
  byAwait();
  await expect.poll(() => done).toHaveLength(2);
});

const afterWait = base.extend<{ waited: void }>({
  // eslint-disable-next-line no-empty-pattern
  waited: async ({}, use) => {
    await expect
      .poll(() => 1, { timeout: 20 })
      .toBe(2)
      .catch(() => {});
    await use();
  },
});

afterWait('passes: a fixture that goes on without what it waited for', async ({ waited }) => {
  expect(waited).toBeUndefined();
});

test('passes: a step whose check depends on a value', async () => {
  await test.step('looks', async () => {
    const isShown = await isReady();
    if (isShown) expect(isShown).toBe(true);
  });
});

test('passes: steps that are skipped', async () => {
  await test.step.skip('never', async () => expect(await isReady()).toBe(true));
  await test.step('not here', async (step) => {
    step.skip(true, 'not here');
    expect(await isReady()).toBe(true);
  });
});

test('passes: a test.fail that fails', async () => {
  test.fail();
  for (const row of await Promise.resolve([])) expect(row).toBe(1);
  expect.soft(1).toBe(2);
});

test('passes: a finding that is allowed', async () => {
  allow('missing-await');
  expect.poll(() => 1).toBe(1);
  await sleep(20);
});

test('skipped: half-way', async () => {
  test.skip(true, 'not here');
  expect(await isReady()).toBe(true);
});

test.fixme('skipped: a fixme', () => {
  expect.poll(() => 1).toBe(2);
});
