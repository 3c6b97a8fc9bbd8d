// t.assert, and subtests.
const later = (callback) => {};

test('swallowed-failure: t.assert', (t) => {
  try {
    t.assert.equal([].length, 1); // <- here
  } catch {}
});

test('unreached-assertion: t.assert', (t) => {
  later((value) => t.assert.ok(value)); // <- here
});

test('passes: a parent, whose skipped subtest has assertions', async (t) => {
  await t.test('skipped: that subtest', { skip: true }, () => assert.ok(later));
});

test('passes: subtests in a loop, of which only the last reaches a site', async (t) => {
  for (const rows of [[], [1]]) await t.test(`rows ${rows}`, () => rows.slice().forEach((row) => assert.ok(row)));
});
