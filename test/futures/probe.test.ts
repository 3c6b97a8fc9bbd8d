import { EventEmitter } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { eventually, probe, succeed, withPatience } from 'whenready';
import { be, equal } from 'whenready/matchers';
import { errorOf, sleep } from '../support/promises.ts';

const patient = { timeout: '1m' };

const filled = (...messages) => {
  const inbox = probe();
  messages.forEach((message) => inbox.send(message));
  return inbox;
};

test('expectMsg takes the next message, whether it came before or after', async () => {
  const inbox = filled({ id: 1 }, 2, undefined);
  setTimeout(inbox.send, 5, 4);
  expect(await inbox.expectMsg({ id: be.above(0) })).toEqual({ id: 1 });
  expect(await inbox.expectMsg()).toBe(2);
  await inbox.expectMsg(undefined);
  expect(await inbox.expectMsg(4, patient)).toBe(4);
});

test('expectMsg fails at once on another message, with a diff', async () => {
  const inbox = filled({ id: 1 }, 2, { id: 2 });
  expect(await errorOf(inbox.expectMsg({ id: 2 }, { timeout: Infinity }))).toMatchObject({
    message: 'Expected the message { id: 2 }, but got { id: 1 } (at .id: 1 instead of 2).',
    actual: { id: 1 },
    expected: { id: 2 },
  });
  expect((await errorOf(inbox.expectMsg(undefined))).message).toBe('Expected the message undefined, but got 2.');
});

test('a wait that times out names its line, and takes no later message', async () => {
  const inbox = probe();
  const { message } = await errorOf(withPatience({ timeout: 5 }, () => inbox.expectMsg('hi')));
  expect(message).toMatch(/expectMsg\(\) gave up after 5ms: no message came. Expected 'hi'.\nWaiting at .*probe.test/);
  inbox.send('late');
  await inbox.expectMsg('late');
});

test('expectNoMessage fails on a queued or a new message, and removes it', async () => {
  const inbox = filled('early');
  expect((await errorOf(inbox.expectNoMessage())).message).toBe("Expected no message for 100ms, but got 'early'.");
  setTimeout(inbox.send, 5, 'new');
  expect((await errorOf(inbox.expectNoMessage('1h'))).message).toContain("for 1h, but got 'new'");
  const start = performance.now();
  expect(await inbox.expectNoMessage(30)).toBe(succeed);
  expect(performance.now() - start).toBeGreaterThan(25);
});

test('receiveN takes just that many, and a timeout says how many came', async () => {
  const inbox = filled(1, 2, 3);
  expect([await inbox.receiveN(0), await inbox.receiveN(2)]).toEqual([[], [1, 2]]);
  expect((await errorOf(inbox.receiveN(3, { timeout: 5 }))).message).toContain('1 of 3 messages came: [ 3 ]');
});

test('fishForMessage discards up to the one it wants', async () => {
  const inbox = filled(1, 2, 3, 4, 5);
  expect(await inbox.fishForMessage((n) => n > 1)).toBe(2);
  expect(await inbox.fishForMessage(be.above(3))).toBe(4);
  expect((await errorOf(inbox.fishForMessage(be(0), { timeout: 5 }))).message).toContain('discarded 1 message: [ 5 ]');
});

test("a predicate's error goes to the wait, not to the sender", async () => {
  const inbox = probe();
  const fishing = errorOf(inbox.fishForMessage((message) => message.id === 1, patient));
  inbox.send(null);
  expect(await fishing).toBeInstanceOf(TypeError);
});

test('a predicate that would accept anything is refused', async () => {
  expect((await errorOf(filled(1).fishForMessage(async () => false))).message).toContain('cannot be async');
  expect((await errorOf(filled(1).fishForMessage(equal))).message).toContain('Pass the matcher itself');
});

test('however sends and waits interleave, each message is read once and in order', async () => {
  const steps = fc.array(fc.oneof(fc.constant('send'), fc.integer({ min: 0, max: 3 })));
  const inOrder = fc.asyncProperty(steps, async (script) => {
    const inbox = probe();
    let sent = 0;
    const waits = script.flatMap((step) =>
      step === 'send' ? (inbox.send(sent++), []) : inbox.receiveN(step, patient),
    );
    const wanted = script.reduce((sum, step) => sum + (step === 'send' ? 0 : step), 0);
    while (sent < wanted) inbox.send(sent++);
    expect((await Promise.all(waits)).flat()).toEqual([...Array(wanted).keys()]);
  });
  await fc.assert(inOrder, { seed: 7, numRuns: 100 });
});

test('listens to an emitter or an EventTarget until it is stopped', async () => {
  const [emitter, target, event] = [new EventEmitter(), new EventTarget(), new Event('tick')];
  const probes = [probe(emitter, 'tick'), probe(target, 'tick')];
  const fire = () => [emitter.emit('tick', event, 'more'), target.dispatchEvent(event)];
  fire();
  probes.forEach(({ stop }) => stop());
  fire();
  for (const inbox of probes) {
    expect(await inbox.expectMsg()).toBe(event);
    await inbox.expectNoMessage(0);
  }
});

test('reads an async iterable, whose end fails a wait at once', async () => {
  const inbox = probe(Readable.from([1, 2]));
  await inbox.expectMsg(1, patient);
  const { message } = await errorOf(inbox.receiveN(2, { timeout: Infinity }));
  expect(message).toBe('receiveN() met the end of its source: 1 of 2 messages came: [ 2 ]');
  await inbox.expectNoMessage();
});

test("an iterable's error comes after its messages", async () => {
  const failure = new Error('broken');
  const inbox = probe(
    (async function* () {
      yield 1;
      throw failure;
    })(),
  );
  await sleep(1);
  await inbox.expectMsg(1);
  expect(await errorOf(inbox.expectNoMessage())).toBe(failure);
});

test('an endless iterable is read only so far ahead, lets a wait time out, and is closed by stop', async () => {
  let [made, isClosed] = [0, false];
  const inbox = probe(
    (async function* () {
      try {
        for (;;) yield made++;
      } finally {
        isClosed = true;
      }
    })(),
  );
  await sleep(20);
  expect(made).toBeLessThanOrEqual(1000);
  await inbox.fishForMessage(be(2500), patient);
  expect((await errorOf(inbox.fishForMessage(be(-1), { timeout: 5 }))).name).toBe('TimeoutError');
  inbox.stop();
  await eventually(() => isClosed, patient);
});

test('destroying a stream that nothing waits on is no failure', async () => {
  const stream = new PassThrough();
  const inbox = probe(stream);
  stream.destroy();
  await sleep(5);
  expect(await inbox.expectNoMessage(0)).toBe(succeed);
});

test('refuses bad arguments', () => {
  expect(() => probe(undefined)).toThrow('source must be an async iterable');
  expect(() => probe(new EventEmitter())).toThrow('also pass the name of the event');
  expect(() => probe({}, 'tick')).toThrow('source must be an emitter or an EventTarget');
  expect(() => probe(new EventEmitter(), undefined)).toThrow('event must be the name of an event');
  expect(() => probe().receiveN(-1)).toThrow('amount must be a whole number');
  expect(() => probe().fishForMessage('a')).toThrow('isWanted must be a function or a matcher');
  expect(() => probe().expectMsg(Promise.resolve())).toThrow('Put `await` before it');
  expect(() => probe().expectNoMessage('soon')).toThrow('duration must be');
});
