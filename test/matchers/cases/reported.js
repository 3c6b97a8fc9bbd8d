test('object', () => {
  should({ name: 'Ada', age: 36, id: 7 }, equal({ name: 'Ada', age: 37, id: be.above(0) }));
});

test('map', () => {
  should(new Map([['tea', 111]]), not(be.empty).and(equal(new Map([['tea', 222]]))));
});

test('set', () => {
  should(new Set([333]), equal(new Set([444])));
});

test('nested matcher', () => {
  should({ level: 555 }, equal({ level: be.below(5) }));
});

test('probe', async () => {
  const inbox = probe();
  inbox.send({ reply: 666 });
  await inbox.expectMsg({ reply: 777 });
});

test('no diff', () => {
  should([1, 2], contain(3));
});

test('swallowed', () => {
  try {
    should(1, be.above(2));
  } catch {}
});

test('unreached', () => {
  [].forEach((each) => should(each, be.defined));
});

test('values from Node itself', async () => {
  const error = await require('node:fs/promises')
    .readFile('no/such')
    .catch((error) => error);
  should(error, be.an(Error));
  should(
    structuredClone({ at: [new Date(0)], seen: new Set([/a/]) }),
    equal({ at: [new Date(0)], seen: new Set([/a/]) }),
  );
  const { mtime } = require('node:fs').statSync('.');
  should(mtime, be.a(Date).and(equal(new Date(mtime.getTime()))));
  should(new TextEncoder().encode('a'), equal(new Uint8Array([97])));
});

if (typeof expect === 'function') {
  test('inside expect', () => {
    expect({ id: 7, tags: ['a'] }).toStrictEqual({ id: be.above(0), tags: contain(expect.any(String)) });
    expect({ id: 'seven' }).not.toMatchObject({ id: be.above(0) });
    expect([1, 2]).toEqual(expect.arrayContaining([not(equal(1))]));
  });

  test('failing inside expect', () => {
    expect({ id: 888 }).toEqual({ id: be.below(8).or(be(9)) });
  });
}
