// Older versions of Vitest finish a test only after its last try, which is too late for another.
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

let tries = 0;
test('passes: a late failure is retried', { retry: 2 }, () => {
  const attempt = ++tries;
  sleep(5).then(() => expect(attempt).toBe(3));
});
test('passes: until it holds', () => {
  expect(tries).toBe(3);
});

test('late-failure: on every try', { retry: 1 }, () => {
  sleep(5).then(() => expect(1).toBe(2)); // <- here
});
