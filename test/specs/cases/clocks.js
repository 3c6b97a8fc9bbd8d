const HOUR = 3_600_000;
const log = [];
const slow = fixture(
  () => sleep(HOUR),
  (_, { status }) => sleep(HOUR).then(() => log.push(status)),
);

const suite = { clock: 'virtual', timeLimit: '1m', fixture: slow, beforeAll: () => ({ start: Date.now() }) };

asyncFlatSpec('Virtual time', suite, (it) => {
  it.should('passes: hours in the set-up, the body and the clean-up', async ({ start }) => {
    await sleep(HOUR);
    should(Math.round((Date.now() - start) / HOUR), equal(2));
  });
  it.should('passes: an assertion an hour late', async () => void setTimeout(() => should(1, equal(1)), HOUR));
  it.should('late-failure: a failure an hour late', async () => {
    setTimeout(() => should(1, equal(2)), HOUR); // <- here
  });
  it.should('fails: a timer that throws while the body waits', async () => {
    await new Promise(() => setTimeout(() => fail('from a timer'), HOUR)); // says: from a timer
  });
  const around = async (test) => void (await test());
  it.should('fails: a body that nothing can wake', { fixture: around }, async () => {
    await new Promise(() => {}); // <- here // says: The test is stuck
  });
  it.should('fails: a clean-up that nothing can wake', { fixture: fixture(() => {}, never) }, () => succeed); // says: The test is stuck
  it.should('skipped: a cancellation with a timer left', () => (setTimeout(() => {}, HOUR), cancel()));

  let tries = 0;
  const retried = async (test) => ((await test()).status === 'failed' ? test() : undefined);
  it.should('passes: a retry after a deadlock', { fixture: retried }, () =>
    ++tries === 1 ? never() : sleep(HOUR).then(() => succeed),
  );
});

asyncFunSuite('Other clocks', { clock: 'manual' }, (test) => {
  test('passes: each virtual test was cleaned up', async () =>
    should(log.join(' '), equal('succeeded succeeded failed failed failed failed canceled succeeded')));
  test('passes: the clock of the suite', async () => {
    const start = Date.now();
    await clock.advance('1h');
    should(Date.now() - start, equal(HOUR));
  });
  test('fails: the real clock of the test', { clock: 'real', timeLimit: 20 }, () => sleep(200)); // says: time limit
  test('fails: a time limit while the clock is held', { clock: 'virtual', timeLimit: 50 }, () => clock.hold(never())); // says: time limit of 50ms
});

asyncFunSuite('Fixtures on a clock', { clock: 'virtual' }, (test) => {
  const withWatchdog = fixture(
    () => ({ watchdog: setTimeout(() => fail('expired'), HOUR) }),
    ({ watchdog }) => clearTimeout(watchdog),
  );
  test('passes: a timer that the clean-up clears', { fixture: withWatchdog }, () => succeed);

  const namesOneLine = async (test) => {
    const { error } = await test();
    should(error.message.match(/Waiting at/g).length, equal(1));
    return { status: 'succeeded' };
  };
  test('passes: a stuck body is not blamed on its fixture', { fixture: namesOneLine }, async () => {
    await new Promise(() => {});
  });
});
