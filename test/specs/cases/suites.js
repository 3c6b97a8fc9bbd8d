const names = [];
const noteName = (...args) => (names.push(args.at(-1).name), succeed);
const provide = afterWord('provide');

asyncFunSuite('Queue', (test) => test(' drains in order ', noteName));
asyncFunSpec('A queue', (it) => it.describe('with two', () => it('drains', noteName)));
asyncFlatSpec('A queue', (it) => {
  it.should('drain', noteName);
  it.must('drain', noteName);
  it.can('drain', noteName);
});
asyncWordSpec('A queue', (it) => {
  it.when('full', (it) => it.should('block', noteName));
  it.when(afterWord('a reader'), (it) => it.describe('leaves', (it) => it.must('go on', noteName)));
  it.should(provide, (it) => {
    it('a size', noteName);
    it.which('an iterator', (it) => it('ends', noteName));
    it.that('a view', (it) => it.can('change', noteName));
  });
});
asyncFreeSpec('A queue', (spec) => spec('once closed', (spec) => spec.in('rejects', noteName)));
asyncFeatureSpec('Queue', (scenario) => scenario('drains', noteName));
asyncFlatSpec.each(['redis', { in: 'memory' }])('A cache', (driver, it) => {
  it.each(new Set([1, 2])).should((size) => `hold ${size} in ${typeof driver}`, noteName);
});
asyncFunSuite('Table', (test) => test.each([1, 1, [2]])('adds', noteName));

asyncFunSuite('names', (test) => {
  test('passes: each style names its tests', async () => {
    assert.deepEqual(names, [
      'drains in order',
      'A queue with two drains',
      'A queue should drain',
      'A queue must drain',
      'A queue can drain',
      'A queue when full should block',
      'A queue when a reader leaves must go on',
      'A queue should provide a size',
      'A queue should provide an iterator which ends',
      'A queue should provide a view that can change',
      'A queue once closed rejects',
      'Feature: Queue Scenario: drains',
      'A cache (redis) should hold 1 in string',
      'A cache (redis) should hold 2 in string',
      "A cache ({ in: 'memory' }) should hold 1 in object",
      "A cache ({ in: 'memory' }) should hold 2 in object",
      'adds (1) #1',
      'adds (1) #2',
      'adds ([ 2 ])',
    ]);
  });
});

asyncFunSpec('shared', (it) => {
  const aList = (it, list, first, second) => {
    it(first, async () => assert.equal(list.length, 1));
    it(second, async () => should(list[0], equal('a')));
  };
  const first = 'passes: one test of a behaviour';
  const second = 'fails: another test of a behaviour'; // says: 'b' did not equal 'a'
  it.behavesLike(aList, ['b'], first, second);

  const rows = [
    ['passes: one row of a table', 1],
    ['fails: another row of a table', 2],
  ];
  it.each(rows)(
    ([title]) => title,
    async ([, number]) => should(number, equal(1)),
  );
});

asyncFunSuite('settings', { patience: { timeout: 20, interval: 2 } }, (test) => {
  test('fails: with the patience of its suite', () => futureValue(never())); // says: gave up after 20ms
  test('fails: with its own patience', { patience: { timeout: 10 } }, () => futureValue(never())); // says: gave up after 10ms
  test.describe('hook', { beforeAll: () => futureValue(never()) }, (test) => {
    test('fails: with a beforeAll that has that patience', () => succeed); // says: gave up after 20ms
  });
  test.describe('limited', { timeLimit: 200, beforeEach: () => sleep(250) }, (test) => {
    test('passes: hooks and late work are outside the time limit', async () => {
      setTimeout(() => assert.equal(1, 1), 250);
    });
  });
  test('fails: blocking past the time limit', { timeLimit: 5 }, () => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20); // says: time limit of 5ms
    return succeed;
  });
});

let definitions = 0;
let starts = 0;
asyncFunSuite('fresh', { oneInstancePerTest: true, beforeAll: () => ({ start: ++starts }) }, (test) => {
  const instance = ++definitions;
  const list = [];
  test('passes: the first instance', async ({ start }) => assert.deepEqual([instance, start, list.push(1)], [2, 1, 1]));
  test.describe('nested', { beforeAll: () => ({ inner: ++starts }), beforeEach: () => list.push(0) }, (test) => {
    test('passes: the second instance', async ({ inner }) => assert.deepEqual([instance, inner, list], [3, 2, [0]]));
  });
  test.describe('last', (test) => {
    test(instance === 1 ? 'fails: a name that changes' : 'another', () => succeed); // says: when it ran again
  });
});

asyncFunSuite('one fresh test', (test) => {
  const list = [];
  test('passes: the shared instance', async () => assert.equal(list.push(1), 1));
  test('passes: a fresh one', { oneInstancePerTest: true }, async () => assert.equal(list.push(1), 1));
});

asyncFunSuite('late registration', (test) => {
  test('fails: a test inside a test', () => {
    test('inner', () => succeed); // <- here // says: "inner" was registered inside a running test
  });
  test('fails: a spec inside a test', async () => {
    await sleep(1);
    asyncFunSpec('inner', (it) => it('is', pending)); // <- here // says: inside a running test
  });
});

asyncFunSuite('refusals', (test) => {
  // The refusal comes while the suite is defined, and is kept for a test to report.
  const refused = (register) => {
    try {
      register();
    } catch (error) {
      return () => Promise.reject(error);
    }
  };
  const nothing = () => succeed;
  test.ignore('twice', nothing);
  const refusals = {
    'fails: a duplicate name': () => test('twice', nothing), // <- here // says: Two tests are named "refusals twice"
    'fails: an async definition': () => test.describe('a', async () => {}), // <- here // says: A definition cannot be async
    'fails: an async behaviour': () => test.behavesLike(async () => {}), // says: A definition cannot be async
    'fails: an unknown option': () => test('a', { timeout: 1 }, nothing), // <- here // says: timeLimit
    'fails: a hook on a test': () => test('a', { beforeAll() {} }, nothing), // says: options must be
    'fails: a timeout after the body': () => test('a', nothing, 100), // says: the option `timeLimit`
    'fails: a time limit of 0': () => test('a', { timeLimit: 0 }, nothing), // says: timeLimit must be above 0
    'fails: a tag with a comma': () => test('a', { tags: ['a,b'] }, nothing), // says: without spaces or commas
    'fails: a tag outside an array': () => test('a', { tags: 'slow' }, nothing), // says: tags must be an array
    'fails: a missing fixture': () => test('a', { fixture: [undefined] }, nothing), // says: fixture[0] must be a fixture
    'fails: an unknown clock': () => test.describe('a', { clock: 'fake' }, () => {}), // says: clock must be one of
    'fails: no name': () => test(' ', nothing), // says: A name must be
    'fails: no body': () => test('a'), // says: body must be a function
    'fails: an empty table': () => test.each([]), // says: at least one row
  };
  for (const [title, register] of Object.entries(refusals)) test(title, refused(register));

  asyncFeatureSpec('Outer', (scenario) => {
    const nested = refused(() => asyncFeatureSpec('Inner', () => {}));
    scenario('fails: a feature in a feature', nested); // says: is inside another feature
  });
});

asyncFunSuite('clues', (test) => {
  test('fails: with a clue', () => withClue('row 3:', () => should(1, equal(2)))); // says: row 3: 1 did not equal 2
  test('swallowed-failure: with a clue', async () => {
    try {
      withClue('row 3:', () => assert.equal(1, 2));
    } catch {}
  });
  test('passes: an intercepted assertion', async () => {
    intercept(Error, () => {
      assert.equal(1, 2);
      assert.equal(2, 2);
    });
  });
});

asyncFlatSpec('The audit', (it) => {
  it.should('passes: a bare assert', async () => assert(await true));
  it.should('unreached-assertion: after a verb', { tags: ['audit'] }, async () => {
    await sleep(1).catch((error) => should(error.code, equal('ENOENT'))); // <- here
    return succeed;
  });
  it.each([[], [1]]).should(
    (list) => (list.length === 0 ? 'passes: a row that leaves an assertion to the next' : 'have its turn'),
    async (list) => {
      await Promise.all(list.map(async (item) => should(item, equal(1))));
      return succeed;
    },
  );
});
