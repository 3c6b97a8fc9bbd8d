import { Promise, Reflect, TypeError } from '../platform/builtins.js';
import { badArgument, emitWarning, peek, show } from '../platform/index.js';
import { failureDelivered, nextTurn } from '../scope/index.js';
import type { Scope } from '../scope/scope.js';
import type { Inbox } from './inbox.js';

/** How far an async iterable is read ahead of the waits, so that an endless one cannot fill the memory. */
const READ_AHEAD = 1000;

const LISTENER_METHODS = [
  ['on', 'off'],
  ['addListener', 'removeListener'],
  ['addEventListener', 'removeEventListener'],
] as const;

/** Sends `inbox` the first argument of each `event`. Returns a function that stops that. */
export function listen(inbox: Inbox<unknown>, source: unknown, event: unknown): () => void {
  const methods = LISTENER_METHODS.find((names) => names.every((name) => typeof peek(source, name) === 'function'));
  if (!methods) throw badArgument('source', 'an emitter or an EventTarget', source);
  if (typeof event !== 'string' && typeof event !== 'symbol') throw badArgument('event', 'the name of an event', event);
  const listener = (message: unknown): void => inbox.put(message);
  const call = (name: string): void => void Reflect.apply(peek(source, name) as () => void, source, [event, listener]);
  call(methods[0]);
  return () => call(methods[1]);
}

/** Sends `inbox` the values of `source`. Returns a function that stops that. */
export function drain(inbox: Inbox<unknown>, source: unknown, scope: Scope | undefined): () => void {
  if (typeof peek(source, Symbol.asyncIterator) !== 'function') {
    const advice = 'For an emitter or an EventTarget, also pass the name of the event.';
    throw badArgument('source', 'an async iterable', source, TypeError, advice);
  }
  const iterator = (source as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  let isStopped = false;

  const pump = async (): Promise<void> => {
    for (let pulls = 1; !isStopped; pulls++) {
      // Reading on after the body would keep the test open for as long as the source has work.
      if (!inbox.isAwaited && (inbox.size >= READ_AHEAD || scope?.bodyEnded)) {
        await new Promise<void>((resolve) => (inbox.onDemand = resolve));
      }
      const step = await iterator.next();
      if (isStopped) return;
      if (step.done) return inbox.end();
      inbox.put(step.value);
      // A source that is always ready would keep a wait's timer from firing.
      if (pulls % READ_AHEAD === 0) await nextTurn();
    }
  };

  pump().catch((error: unknown) => {
    if (isStopped) return;
    // Closing a stream is how a test cleans up, and no failure of the stream.
    if (!inbox.isAwaited && isClosure(error)) return inbox.end();
    failureDelivered(error);
    inbox.end({ error });
    if (!scope && inbox.undeliveredFailure) emitWarning(`The source of a probe failed with ${show(error)}.`);
  });
  scope?.finalChecks.push(() => {
    if (inbox.undeliveredFailure) throw inbox.undeliveredFailure.error;
  });

  return () => {
    if (isStopped) return;
    isStopped = true;
    void Promise.resolve(iterator.return?.()).catch((error: unknown) => isClosure(error) || Promise.reject(error));
  };
}

function isClosure(error: unknown): boolean {
  return peek(error, 'name') === 'AbortError' || peek(error, 'code') === 'ERR_STREAM_PREMATURE_CLOSE';
}
