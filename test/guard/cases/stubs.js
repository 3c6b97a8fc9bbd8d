// Tests that replace, remove or spy on built-ins. The guard neither breaks on that nor shows up in it.
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: realTimeout } = globalThis;
const sleep = (ms) => new Promise((resolve) => realTimeout(resolve, ms));

const restorers = [];
function replace(owner, key, value) {
  const original = Object.getOwnPropertyDescriptor(owner, key);
  restorers.push(() => (original ? Object.defineProperty(owner, key, original) : delete owner[key]));
  Object.defineProperty(owner, key, { value, configurable: true, writable: true });
}
function restore() {
  while (restorers.length > 0) restorers.pop()();
}

describe('stubs that stay until teardown', () => {
  afterEach(restore);

  // First in the file, so that whatever is loaded for a finding is loaded now.
  test('unreached-assertion: with the file system and paths stubbed', () => {
    for (const key of ['readFileSync', 'openSync', 'statSync', 'realpathSync']) replace(fs, key, () => '{}');
    for (const key of ['join', 'isAbsolute']) replace(path, key, () => '');
    [].forEach((row) => assert.ok(row)); // <- here
  });

  test('late-failure: with no captureStackTrace, WeakRef or AbortController', () => {
    const error = new Error('still found'); // says: still found
    replace(Error, 'captureStackTrace', undefined);
    replace(globalThis, 'WeakRef', undefined);
    replace(globalThis, 'AbortController', undefined);
    sleep(5).then(() => Promise.reject(error));
  });

  test('passes: with Error replaced', async () => {
    replace(globalThis, 'Error', function Stub() {});
    await sleep(1).then(() => assert.ok(restorers.length));
    restore();
  });
});

test('passes: spies see nothing of the guard', async () => {
  const seen = [];
  const spyOn = (owner, key) => {
    const trap =
      (name) =>
      (target, ...rest) => (seen.push(key), Reflect[name](target, ...rest));
    replace(owner, key, new Proxy(owner[key], { apply: trap('apply'), construct: trap('construct') }));
  };
  for (const key of ['WeakRef', 'AbortController']) spyOn(globalThis, key);
  for (const key of ['parse', 'stringify']) spyOn(JSON, key);
  for (const key of ['isAbsolute', 'join', 'relative']) spyOn(path, key);
  for (const key of ['readFileSync', 'writeSync']) spyOn(fs, key);
  spyOn(Error, 'captureStackTrace');
  spyOn(performance, 'now');
  spyOn(process, 'cwd');
  try {
    await sleep(1).then(() => assert.ok(seen));
    await new Promise((resolve) => fs.stat('.', resolve));
  } finally {
    restore();
  }
  assert.deepEqual(seen, []);
});

test('passes: a stack limit and a formatter of its own are left alone', async () => {
  let formatted = 0;
  replace(Error, 'stackTraceLimit', 0);
  replace(Error, 'prepareStackTrace', () => `formatted ${++formatted}`);
  await sleep(1).then(() => assert.ok(restorers.length));
  const limit = Error.stackTraceLimit;
  restore();
  assert.deepEqual([limit, formatted], [0, 0]);
});

test('passes: an object that started a timer can be collected', async () => {
  require('node:v8').setFlagsFromString('--expose-gc');
  const collect = require('node:vm').runInNewContext('gc');
  const timers = [];
  const start = new Function('timers', 'idle', 'timers.push(setTimeout(idle, 5000))');
  const idle = () => {};
  const reference = (() => {
    const owner = { start };
    owner.start(timers, idle);
    return new WeakRef(owner);
  })();
  await sleep(1);
  collect();
  const survivor = reference.deref();
  timers.forEach(clearTimeout);
  assert.equal(survivor, undefined);
});
