const log = [];
const logged = (name) => async (test) => {
  log.push(`+${name}`);
  const outcome = await test({ [name]: name });
  await sleep(1);
  log.push(`-${name} ${outcome.status}`);
};
const [a, b] = [logged('a'), logged('b')];
const logs = (...expected) => (assert.deepEqual(log.splice(0), expected), succeed);
const note = (text) => void log.push(text);
const broken = (message) => () => Promise.reject(new Error(message));
const brokenCleanUp = (message) => fixture(() => {}, broken(message));
// Jest 29 leaves these out of its sandbox on Node 20.
Symbol.dispose ??= Symbol.for('nodejs.dispose');
Symbol.asyncDispose ??= Symbol.for('nodejs.asyncDispose');
const disposable = (name) => ({ [Symbol.dispose]: () => note(`dispose ${name}`) });

asyncFunSuite('order', (test) => {
  const hooks = {
    beforeAll: () => (note('beforeAll'), { all: 1 }),
    afterAll: ({ all }, { status }) => note(`afterAll ${all} ${status}`),
    suiteFixture: logged('suite'),
    beforeEach: ({ all, suite }) => (note('beforeEach'), { each: `${all} ${suite}` }),
    afterEach: ({ each }, { status }) => note(`afterEach ${each} ${status}`),
  };
  test.describe('outer', { ...hooks, fixture: a }, (test) => {
    test.describe('inner', { suiteFixture: hooks.suiteFixture, fixture: [b] }, (test) => {
      test('passes: values merge', { fixture: logged('c') }, (values) => {
        assert.deepEqual(values, { all: 1, suite: 'suite', each: '1 suite', a: 'a', b: 'b', c: 'c' });
        setTimeout(() => note('late work'), 10);
        return succeed;
      });
    });
  });
});

asyncFunSuite('after order', (test) => {
  test('passes: set-up is outside-in and clean-up inside-out', () =>
    logs(
      ...['beforeAll', '+suite', 'beforeEach', '+a', '+b', '+c', 'late work'],
      ...['-c succeeded', '-b succeeded', '-a succeeded', 'afterEach 1 suite succeeded'],
      ...['-suite succeeded', 'afterAll 1 succeeded'],
    ));
});

asyncFunSuite('clean-up', (test) => {
  test('fails: a body', { fixture: [a, b] }, () => fail());
  test('late-failure: a timer', { fixture: a }, async () => void setTimeout(() => assert.equal(1, 2), 10));
  test('fails: an uncaught error during the body', { fixture: a }, async () => {
    setTimeout(() => assert.equal('thrown', 'early'), 1); // says: early
    await sleep(20);
  });
  test('fails: a body that hangs', { fixture: a, timeLimit: 20 }, (_, { signal }) => {
    signal.addEventListener('abort', () => note(signal.reason.name));
    return never();
  });
  test('fails: an inner set-up', { fixture: [a, broken('no database'), b] }, () => (note('ran'), succeed)); // says: no database
  test('skipped: a canceled body', { fixture: a }, () => cancel());
  test('skipped: a pending body', { fixture: a }, pending);
  test.ignore('skipped: an ignored body', { fixture: a }, () => succeed);
  test('passes: each was cleaned up', () =>
    logs(
      ...['+a', '+b', '-b failed', '-a failed', '+a', '-a failed', '+a', '-a failed'],
      ...['+a', 'TimeoutError', '-a failed', '+a', '-a failed', '+a', '-a canceled', '+a', '-a pending'],
    ));

  test('fails: a clean-up alone', { fixture: brokenCleanUp('still open') }, () => succeed); // says: still open
  test('fails: a clean-up after a skip', { fixture: brokenCleanUp('still open') }, pending); // says: still open
  test('fails: a body and two clean-ups', { fixture: [brokenCleanUp('third'), brokenCleanUp('second')] }, () => {
    // says: TestFailedError: first
    // says: Failure 2 of 3
    // says: second
    // says: Failure 3 of 3
    // says: third
    fail('first'); // <- here
  });
  const sloppy = fixture(
    () => {},
    () => void setTimeout(() => assert.equal(1, 2), 5),
  );
  test('late-failure: work that a clean-up left', { fixture: sloppy }, () => succeed);
});

asyncFunSuite('disposal', (test) => {
  const outer = fixture(
    () => ({ first: disposable('first'), second: { [Symbol.asyncDispose]: () => sleep(5).then(() => note('async')) } }),
    () => note('clean-up'),
  );
  const passesOn = (test, values) => test({ ...values, own: disposable('own'), ...disposable('whole') });
  test.describe('suite', { beforeAll: () => ({ shared: disposable('shared') }) }, (test) => {
    test('fails: with disposable values', { fixture: [outer, passesOn] }, () => fail());
  });
});

asyncFunSuite('after disposal', (test) => {
  test('passes: each was disposed of once, last first', () =>
    logs('dispose own', 'dispose whole', 'clean-up', 'async', 'dispose first', 'dispose shared'));

  const stuck = fixture(() => ({ fine: disposable('fine'), stuck: { [Symbol.asyncDispose]: broken('cannot close') } }));
  test('fails: a disposal', { fixture: stuck }, () => succeed); // says: cannot close
  test('passes: the other value was disposed of', () => logs('dispose fine'));

  const server = fixture(
    () => ({ server: require('node:http').createServer().listen(0, '127.0.0.1') }),
    ({ server }) => new Promise((resolve) => server.close(resolve)),
  );
  test('passes: a server that its fixture has closed', { fixture: server }, ({ server }) =>
    eventually(() => server.listening),
  );
});

asyncFunSuite('outcomes', (test) => {
  const becomes = (outcome) => (test) => test().then(() => outcome);
  const forgiving = { fixture: becomes({ status: 'succeeded' }) };
  test('passes: a failure that a fixture forgives', forgiving, async () => {
    futureValue(Promise.resolve());
    expectCall();
    assert.equal(1, 2);
    await sleep(1).then((value) => assert.equal(value, undefined));
  });
  test('passes: a late failure that a fixture forgives', forgiving, async () => {
    setTimeout(() => assert.equal(1, 2), 5);
  });
  test('skipped: a failure made canceled', { fixture: becomes({ status: 'canceled', reason: 'flaky' }) }, () => fail());
  test(
    'fails: a success made failed',
    { fixture: becomes({ status: 'failed', error: new Error('slow') }) },
    () => succeed,
  ); // says: slow
  test('fails: an unknown status', { fixture: becomes({ status: 'passed' }) }, () => succeed); // says: must be an Outcome

  const retried = async (test) => ((await test()).status === 'failed' ? test() : undefined);
  let tries = 0;
  test('passes: a retry', { fixture: [retried, a] }, async () => {
    const attempt = ++tries;
    setTimeout(() => assert.equal(attempt, 2), 5);
  });
  test('passes: the retry had fixtures of its own', () => logs('+a', '-a failed', '+a', '-a succeeded'));
  test('late-failure: a retry that fails again', { fixture: retried }, async () => {
    setTimeout(() => assert.equal(1, 2), 5);
  });

  test('fails: only the fixture asserts', { fixture: fixture(() => assert.equal(1, 1)) }, async () => {}); // says: made no assertion
  test('swallowed-failure: inside a fixture', { fixture: (test) => test() }, async () => {
    await sleep(1)
      .then(() => assert.equal(1, 2)) // <- here
      .catch(() => {});
  });
  test('unreached-assertion: inside a fixture', { fixture: (test) => test() }, async () => {
    assert.equal(1, 1);
    await sleep(1).catch((error) => assert.equal(error.code, 'ENOENT')); // <- here
  });
});

asyncFunSuite('misuse', (test) => {
  const withNothing = () => {};
  test('fails: a fixture that never runs its test', { fixture: withNothing }, () => succeed); // <- here // says: The fixture withNothing never ran its test
  test('fails: nor can it claim success', { fixture: () => ({ status: 'succeeded' }) }, () => succeed); // says: never ran its test
  test('skipped: but it can cancel', { fixture: () => assume(false) }, () => fail());
  test('fails: a fixture that does not wait', { fixture: (test) => void test() }, never); // says: ended before its test did
  test('fails: two runs at once', { fixture: (test) => Promise.all([test(), test()]) }, never); // says: ran its test again
  test('fails: a value without a name', { fixture: (test) => test(new Map()) }, () => succeed); // says: test({ server })
});

asyncFunSuite('hooks', (test) => {
  const afterwards = (name) => (_, outcome) => note(`${name} ${outcome.status}`);
  test.describe(
    'beforeAll',
    { beforeAll: broken('no server'), afterAll: afterwards('afterAll'), fixture: a },
    (test) => {
      test('fails: the first under a broken beforeAll', () => succeed); // says: no server
      test.describe('nested', { beforeAll: () => note('nested') }, (test) => {
        test('fails: the second under a broken beforeAll', () => succeed); // says: no server
      });
    },
  );
  test.describe('beforeEach', { beforeEach: broken('no user'), afterEach: afterwards('afterEach') }, (test) => {
    test('fails: under a broken beforeEach', () => (note('ran'), succeed)); // says: no user
  });
  test.describe('assume', { beforeAll: () => assume(false), afterAll: afterwards('afterAll') }, (test) => {
    test('skipped: under a beforeAll that cancels', () => fail());
  });
  test.ignore.describe('ignored', { beforeAll: () => note('ignored'), afterAll: afterwards('ignored') }, (test) => {
    test('skipped: in an ignored suite', () => fail());
  });
  test.describe('one fails', { afterAll: afterwards('suite') }, (test) => {
    test('fails: one of the suite', () => fail());
    test('passes: another of the suite', () => succeed);
  });
});

asyncFunSuite('after hooks', (test) => {
  test('passes: the after hooks that were due have run', () =>
    logs('afterAll failed', 'afterEach failed', 'suite failed'));
});

asyncFlatSpec('A subject', { tags: ['db'], config: { size: 1, mode: 'fast' } }, (it) => {
  const withData = (test) => test({ data: { name: test.name, tags: test.tags, config: test.config } });
  it.should(
    'passes: know its data',
    { fixture: withData, tags: ['slow', 'db'], config: { size: 2 } },
    async ({ data }) => {
      assert.deepEqual(data, {
        name: `A subject should passes: know its data`,
        tags: ['db', 'slow'],
        config: { size: 2, mode: 'fast' },
      });
    },
  );
});
