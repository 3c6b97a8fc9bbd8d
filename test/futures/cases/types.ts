import { EventEmitter, on } from 'node:events';
import { createServer } from 'node:http';
import { expectTypeOf } from 'vitest';
import { expectCall, type Probe, probe } from 'whenready';
import { be, have, startWith } from 'whenready/matchers';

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
