function everyOutcome(add, ignore) {
  add('passes: a chain that asserts', () => sleep(1).then(() => assert.equal(1, 1)));
  add('passes: an await and an assertion', async () => assert.equal(await Promise.resolve(1), 1));
  add('passes: a matcher', async () => void should(1, equal(1)));
  add('passes: an expected call', async () => void setTimeout(expectCall(), 5));
  add('passes: succeed', () => succeed);
  add('passes: a promise of succeed', () => sleep(1).then(() => succeed));
  add('passes: an assertion that comes late', async () => {
    setTimeout(() => assert.equal(1, 1), 5);
  });
  add('passes: an assumption that holds', () => (assume(true), succeed));
  add('fails: a throw', () => {
    throw new Error('boom'); // <- here // says: boom
  });
  add('fails: a rejection', async () => {
    await sleep(1);
    throw new RangeError('later'); // <- here // says: RangeError: later
  });
  add('fails: a rejection without an error', () => Promise.reject()); // says: The test failed with undefined
  add('fails: fail', () => fail('no good')); // <- here // says: no good
  add('fails: a matcher', () => sleep(1).then(() => should(1, equal(2)))); // <- here // says: 1 did not equal 2
  add('fails: a call that never comes', async () => void expectCall()); // <- here
  add('fails: no assertion', () => sleep(1)); // says: The test made no assertion
  add('fails: the time limit', { timeLimit: 20 }, never); // says: did not finish within its time limit of 20ms
  add('fails: a block that has been fixed', () => pendingUntilFixed(() => {})); // <- here // says: remove pendingUntilFixed()
  add('fails: an async block that has been fixed', () => pendingUntilFixed(() => sleep(1))); // says: has passed
  add('late-failure: a dropped chain', () => {
    sleep(5).then(() => assert.equal(1, 2)); // <- here
    return succeed;
  });
  add('late-failure: a failure outranks a cancellation', () => {
    setTimeout(() => assert.equal(1, 2), 5);
    cancel();
  });
  add('missing-await: a dropped pendingUntilFixed', () => {
    pendingUntilFixed(never); // <- here
    return succeed;
  });
  add('skipped: cancel', () => sleep(1).then(() => cancel('not here')));
  add('skipped: an assumption that does not hold', () => assume(false));
  add('skipped: pending', pending);
  add('skipped: a block that is still broken', () => pendingUntilFixed(() => assert.equal(1, 2)));
  add('skipped: an async block that is still broken', () => pendingUntilFixed(() => sleep(1).then(() => fail())));
  ignore('skipped: ignore', () => fail());
}

asyncFunSuite('FunSuite', (test) => everyOutcome(test, test.ignore));
asyncFunSpec('FunSpec', (it) => it.describe('nested', (it) => everyOutcome(it, it.ignore)));
asyncFlatSpec('FlatSpec', (it) => everyOutcome(it.should, it.ignore.must));
asyncWordSpec('WordSpec', (it) => it.when('nested', (it) => everyOutcome(it.can, it.ignore.should)));
asyncFreeSpec('FreeSpec', (spec) => spec('nested', (spec) => everyOutcome(spec.in, spec.ignore.in)));
asyncFeatureSpec('FeatureSpec', (scenario) => everyOutcome(scenario, scenario.ignore));
