// A message claims no more than the guard knows, and a right test gets none.
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const attempt = (callback) => {
  try {
    callback();
  } catch {}
};

test('unreached-assertion: in a function that was called, and threw first', () => {
  attempt(() => {
    const parsed = JSON.parse('{'); // says: or that threw before this line
    assert.ok(parsed); // <- here
  });
});

test('unreached-assertion: in a function that was called, and is stuck', () => {
  const check = async () => {
    await new Promise(() => {}); // says: its code did not get this far
    assert.ok(check); // <- here
  };
  check();
});

test('passes: a tripwire in the callback of the other outcome', () => {
  const subscribe = (onValue, onError) => onError(new Error('refused'));
  subscribe(
    (value) => assert.equal(value, 'never called'),
    (error) => assert.equal(error.message, 'refused'),
  );
});

test('passes: a tripwire in the other member of an observer', () => {
  const subscribe = (observer) => observer.error(new Error('refused'));
  subscribe({
    next: (value) => assert.equal(value, 'never called'),
    error: (error) => assert.equal(error.message, 'refused'),
  });
});

test('passes: a local that shadows assert', async () => {
  const assert = { ok() {}, equal() {} };
  await sleep(1).then((value) => assert.equal(value, undefined));
});
