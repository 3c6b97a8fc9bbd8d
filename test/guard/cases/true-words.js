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

const refuse = async (ms) => {
  await sleep(ms);
  throw new Error('refused');
};

test('missing-await: a result that is not awaited differs from any value', () => {
  assert.notDeepEqual(sleep(1), undefined); // <- here
  // says: assert.notDeepEqual(await sleep(1))
});

test('late-failure: an awaited call drops a promise of its own', async () => {
  const connect = async () => void refuse(5);
  await connect(); // says: the test does wait for connect()
  // never says: await that work
});

test('late-failure: the await on the line is for something else', async () => {
  refuse(await Promise.resolve(5)); // says: put await before refuse(…) itself
});

test('late-failure: an awaited forEach waits for nothing', async () => {
  await [5].forEach(async (ms) => await refuse(ms)); // says: forEach() does not wait for an async callback
});

test('late-failure: the await is in a function that nothing waits for', () => {
  setTimeout(async () => {
    await refuse(1); // never says: await that work
  }, 1);
});

describe('a hook that closes a connection', () => {
  let disconnect;
  afterEach(() => {
    disconnect();
    return sleep(30);
  });

  test('late-failure: the hook sets the failure off', () => {
    new Promise((resolve) => (disconnect = resolve)).then(() => refuse(1)); // says: which may have set it off
    // never says: did not wait
    // never says: await that work
  });

  test('late-failure: the failure only falls into the time of the hook', () => {
    disconnect = () => {};
    sleep(5).then(() => refuse(5)); // says: await that work
  });
});
