import { EventEmitter, on } from 'node:events';
import { createServer } from 'node:http';
import fc from 'fast-check';
import { expectTypeOf } from 'vitest';
import { type Assertion, expectCall, type Probe, probe } from 'whenready';
import { be, have, startWith } from 'whenready/matchers';
import { forAll } from 'whenready/property';

type Message = { kind: 'ping' } | { kind: 'data'; bytes: number };
declare const lines: AsyncIterable<string>;
const inbox = probe<Message>();

expectTypeOf(probe(lines)).toEqualTypeOf<Probe<string>>();
expectTypeOf(probe<number>(new EventEmitter(), 'tick')).toEqualTypeOf<Probe<number>>();
expectTypeOf(probe<Event>(new EventTarget(), 'tick')).toEqualTypeOf<Probe<Event>>();
expectTypeOf(probe(createServer(), 'request')).toEqualTypeOf<Probe<unknown>>();
probe(on(new EventEmitter(), 'tick'));
expectTypeOf(await inbox.expectMsg()).toEqualTypeOf<Message>();
expectTypeOf(await inbox.expectMsg({ kind: 'data', bytes: be.above(0) })).toEqualTypeOf<Message>();
expectTypeOf(await inbox.receiveN(2)).toEqualTypeOf<Message[]>();
expectTypeOf((await inbox.fishForMessage((message) => message.kind === 'data')).bytes).toBeNumber();
expectTypeOf(await inbox.fishForMessage(have.properties({ kind: 'ping' }))).toEqualTypeOf<Message>();
await probe(lines).expectMsg(startWith('a'));

expectTypeOf(expectCall((n: number) => `${n}`, { times: 2 })).toEqualTypeOf<(n: number) => string>();
[1].forEach(expectCall((n) => expectTypeOf(n).toBeNumber()));
new EventEmitter().on('tick', expectCall({ times: 0 }));

// @ts-expect-error a message of another type
inbox.send({ kind: 'pong' });
// @ts-expect-error the same, expected
await inbox.expectMsg({ kind: 'pong' });
// @ts-expect-error a matcher of another type
await inbox.expectMsg(startWith('a'));
// @ts-expect-error an async predicate
await inbox.fishForMessage(async () => true);
// @ts-expect-error an emitter without its event
probe(new EventEmitter());
// @ts-expect-error a misspelt option
expectCall(() => {}, { time: 2 });

expectTypeOf(forAll(fc.nat(), (n) => expectTypeOf(n).toBeNumber())).toEqualTypeOf<Promise<Assertion>>();
await forAll(
  fc.nat(),
  fc.string(),
  (n, text) => expectTypeOf([n, text] as const).toEqualTypeOf<readonly [number, string]>(),
  {
    clock: 'virtual',
    examples: [[1, 'a']],
  },
);
await forAll(fc.nat(), fc.string(), (n) => n >= 0);
// @ts-expect-error no arbitrary
await forAll(() => true);
// @ts-expect-error a value of another type
await forAll(fc.nat(), (text: string) => text === '');
// @ts-expect-error an example of another type
await forAll(fc.nat(), (n) => n >= 0, { examples: [['a']] });
