// What only Vitest's expect has.
test('fails: a soft assertion, once and as usual', () => {
  expect.soft([1].length).toBe(2); // <- here
});

test('unreached-assertion: a soft assertion', () => {
  vi.fn((row) => expect.soft(row).toBe(1)); // <- here
});

test('unreached-assertion: the expect of the context', ({ expect }) => {
  expect(vi.fn((row) => expect(row).toBe(1))).toBeDefined(); // <- here
});

test('unreached-assertion: a poll with no matcher', async () => {
  await expect.poll(() => false); // <- here
});

test('passes: poll and waitFor', async () => {
  let ticks = 0;
  await expect.poll(() => ++ticks, { interval: 1 }).toBe(3);
  await vi.waitFor(() => expect(++ticks).toBe(6), { interval: 1 });
});

test('passes: unreachable, and a hook for failures', ({ onTestFailed, task }) => {
  vi.fn(() => expect.unreachable());
  onTestFailed(() => expect(task.name).toBeDefined());
});
