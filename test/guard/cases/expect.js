// The expect of Vitest and Jest.
const mocks = typeof vi === 'undefined' ? jest : vi;
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));
const ignore = () => {};

expect.extend({
  toBeEven: (number) => ({ pass: number % 2 === 0, message: () => `${number} is odd` }),
  toBeEvenSoon: async (number) => ({ pass: number % 2 === 0, message: () => `${number} is odd` }),
});

test('swallowed-failure: a matcher', () => {
  try {
    expect([1]).toEqual([2]); // <- here
  } catch {}
});

test('swallowed-failure: a mock matcher', () => {
  const save = mocks.fn();
  save(1);
  try {
    expect(save).toHaveBeenCalledWith(2); // <- here
  } catch {}
});

test('swallowed-failure: a custom matcher', () => {
  const number = 1;
  try {
    expect(number).toBeEven(); // <- here
  } catch {}
  // says: 1 is odd
});

test('swallowed-failure: an async custom matcher', async () => {
  const number = 1;
  try {
    await expect(number).toBeEvenSoon(); // <- here
  } catch {}
});

test('swallowed-failure: resolves', async () => {
  await expect(sleep(1, 1)).resolves.toBe(2).catch(ignore); // <- here
});

test('swallowed-failure: rejects, of a promise that fulfils', async () => {
  await expect(sleep(1)).rejects.toThrow().catch(ignore); // <- here
});

test('swallowed-failure: a sentinel of constants', async () => {
  try {
    await sleep(1);
    expect(true).toBe(false); // <- here
  } catch (error) {
    expect(error).toBeInstanceOf(Error);
  }
});

test('swallowed-failure: in a mock implementation', async () => {
  const save = mocks.fn(async (row) => expect(row).toBe('b')); // <- here
  await save('a').catch(ignore);
  expect(save).toHaveBeenCalled();
});

test('unreached-assertion: in a mock implementation', () => {
  mocks.fn((row) => expect(row).toBe('b')); // <- here
});

test('unreached-assertion: a matcher that is never called', async () => {
  await expect(sleep(1)).resolves.toBeDefined; // <- here
  // says: call the matcher: .toBeDefined()
});

test('unreached-assertion: no matcher at all', () => {
  expect([].length === 1); // <- here
});

test('unreached-assertion: a fake timer that is never advanced', () => {
  const banner = {};
  mocks.useFakeTimers();
  setTimeout(() => expect(banner.shown).toBe(true), 5); // <- here
  mocks.useRealTimers();
});

test('missing-await: toBeDefined', () => {
  expect(sleep(1)).toBeDefined(); // <- here
});

test('missing-await: not.toBeNull', () => {
  expect(sleep(1)).not.toBeNull(); // <- here
});

test('passes: a custom matcher that is tested by making it fail', async () => {
  expect(() => expect(1).toBeEven()).toThrow('odd');
  expect(() => {
    const number = Number('1');
    expect(number).toBeEven();
  }).toThrow();
  await expect(expect(1).toBeEvenSoon()).rejects.toThrow();
});

test('passes: a mock that the test says is not called', () => {
  const save = mocks.fn((row) => expect(row).toBe('b'));
  expect(save).not.toHaveBeenCalled();
});

test('passes: a test that counts its own assertions', () => {
  expect.assertions(1);
  mocks.fn((row) => expect(row).toBe('b'));
  expect(mocks).toBeDefined();
});

test('passes: chains over several lines, and asymmetric matchers', async () => {
  await sleep(1).then(() =>
    // prettier-ignore
    expect(
      sleep(1, { id: 1 }),
    )
      .resolves
      .toEqual({ id: expect.any(Number) }),
  );
});

test('passes: the type of a result', () => {
  expect(sleep(1)).toBeInstanceOf(Promise);
});

test('missing-await: an unawaited result has no such property', () => {
  expect(sleep(1, { password: 'secret' })).not.toHaveProperty('password'); // <- here
  // says: expect(await sleep(1, { password: 'secret' }))
});

test('missing-await: an unawaited result equals no value', () => {
  const admin = { name: 'Ada' };
  expect(sleep(1, admin)).not.toEqual(admin); // <- here
});

test('missing-await: an unawaited result is no constant', () => {
  const name = sleep(1, 'Ada');
  expect(name).not.toBe('Ada'); // <- here
});

test('passes: a result is not an earlier one, nor of another class', () => {
  const first = sleep(1);
  expect(sleep(1)).not.toBe(first);
  expect(sleep(1)).not.toBeInstanceOf(Map);
});

test('passes: a negated check of the value', async () => {
  await expect(sleep(1, {})).resolves.not.toHaveProperty('password');
  expect(await sleep(1, {})).not.toHaveProperty('password');
});

test('late-failure: the await is outside the assertion', async () => {
  await expect(sleep(5).then(() => JSON.parse('{'))).toBeTruthy(); // <- here
  // says: expect(await sleep(5)
  // never says: await that work
});
