// The real work that every runtime has and that can be seen from outside: `fetch` with its body, blobs, crypto and messages.
import { Array, Object, Proxy, Reflect, WeakSet } from '../../../platform/builtins.js';
import {
  afterEachCall,
  type Callable,
  captureTrace,
  forward,
  isFakeOrSpy,
  isThenable,
  peek,
} from '../../../platform/index.js';
import { natives } from '../../builtins.js';
import { currentClock, currentWork } from '../current.js';
import type { JobKind } from '../real-work.js';

/** The responses of real requests, and the streams and readers that lead to their bodies or to a blob. */
const fromNetwork = new WeakSet<object>();

const BODY_READERS = ['arrayBuffer', 'blob', 'bytes', 'formData', 'json', 'text'];

export function prototypeOf(className: string): object | undefined {
  return peek(peek(globalThis, className), 'prototype') as object | undefined;
}

function markAsNetwork<T>(value: T): T {
  for (const each of Array.isArray(value) ? value : [value]) if (Object(each) === each) fromNetwork.add(each as object);
  return value;
}

function markResponse<T>(response: T): T {
  markAsNetwork([response, peek(response, 'body')]);
  return response;
}

/** Without its query string, since a message ends up in logs. */
export function nameOfRequest(resource: unknown): string {
  const url = peek(resource, 'url') ?? peek(resource, 'href') ?? resource;
  return typeof url === 'string'
    ? `a request for ${url
        .replace(/\?.*/s, '?…')
        .replace(/\/\/[^/]*@/, '//')
        .slice(0, 100)}`
    : 'a request';
}

function fetcher(isReal: boolean): ProxyHandler<Callable> {
  return {
    apply: function apply(target, self, args: unknown[]): unknown {
      const [work, clock] = [currentWork(), currentClock()];
      const armings = clock?.armings;
      const result: unknown = Reflect.apply(target, self, args);
      // A stand-in that starts a timer is waiting for the clock.
      if (!work || !isThenable(result) || (!isReal && clock?.armings !== armings)) return result;
      const job = {
        name: nameOfRequest(args[0]),
        kind: isReal ? 'io' : 'unsure',
        origin: captureTrace(apply),
      } as const;
      // Only a response that was made by hand has no URL.
      return work.track(job, result).then((response) => (peek(response, 'url') ? markResponse(response) : response));
    },
  };
}

let isRealFetchForwarded = false;
const standIns = new WeakSet<object>();

/** A spy that was there before us may pass its calls on to the real function, where we would not see them. */
function forwardFetch(): void {
  const present = globalThis.fetch;
  if (present === natives.fetch && !isFakeOrSpy(present)) {
    forward(globalThis, 'fetch', fetcher(true));
    isRealFetchForwarded = true;
  } else if (!isRealFetchForwarded && typeof present === 'function' && !standIns.has(present)) {
    const forwarder = new Proxy(present, fetcher(false));
    standIns.add(forwarder);
    Reflect.set(globalThis, 'fetch', forwarder);
  }
}

/** A handler for a method whose promise is a job, of the kind that `kindFor` gives for the method's object. */
export function asJob(name: string, kindFor: (self: object) => JobKind | undefined): ProxyHandler<Callable> {
  return {
    apply(target, self: object, args): unknown {
      const work = currentWork();
      const kind = work && kindFor(self);
      const result: unknown = Reflect.apply(target, self, args);
      return work && kind && isThenable(result) ? work.track({ name, kind }, result) : result;
    },
  };
}

const BODY = 'the body of a response';
/** A library that counts or decodes a body makes a new response of its stream. A look at `body` may make one, so it needs a scope. */
const isFromNetwork = (message: object): boolean =>
  fromNetwork.has(message) || (currentWork() !== undefined && fromNetwork.has(peek(message, 'body') as object));
const bodyRead = asJob(BODY, (self) => (isFromNetwork(self) ? 'io' : 'brief'));
const chunkRead = asJob(BODY, (self) => (fromNetwork.has(self) ? 'io' : undefined));

/** For a member whose result leads to the same body as its object. */
const passOn: ProxyHandler<Callable> = {
  apply(target, self: object, args): unknown {
    const result: unknown = Reflect.apply(target, self, args);
    return fromNetwork.has(self) ? markAsNetwork(result) : result;
  },
};

const iterate: ProxyHandler<Callable> = {
  apply(target, self: object, args): unknown {
    const iterator = Reflect.apply(target, self, args) as object;
    if (fromNetwork.has(self)) forward(markAsNetwork(iterator), 'next', chunkRead);
    return iterator;
  },
};

function forwardBodies(): void {
  const [response, stream] = [prototypeOf('Response'), prototypeOf('ReadableStream')];
  if (!response || !stream) return;
  for (const key of BODY_READERS) for (const owner of [response, prototypeOf('Request')]) forward(owner, key, bodyRead);
  // Each of the two has a new stream then.
  forward<Callable>(response, 'clone', {
    apply(target, self: object, args): unknown {
      const wasFromNetwork = isFromNetwork(self);
      const copy: unknown = Reflect.apply(target, self, args);
      if (wasFromNetwork) [self, copy].forEach(markResponse);
      return copy;
    },
  });
  afterEachCall(prototypeOf('Blob'), 'stream', (_blob, body) => markAsNetwork(body));
  for (const key of ['getReader', 'pipeThrough', 'tee']) forward(stream, key, passOn);
  for (const key of ['values', Symbol.asyncIterator]) forward(stream, key as string, iterate);
  // Bun's streams can also be read whole.
  for (const key of ['pipeTo', ...BODY_READERS]) forward(stream, key, chunkRead);
  for (const reader of ['Default', 'BYOB']) forward(prototypeOf(`ReadableStream${reader}Reader`), 'read', chunkRead);
}

const CRYPTO =
  'decrypt deriveBits deriveKey digest encrypt exportKey generateKey importKey sign unwrapKey verify wrapKey';

export function forwardRequests(): void {
  forwardFetch();
  forwardBodies();
  for (const key of BODY_READERS)
    forward(
      prototypeOf('Blob'),
      key,
      asJob('the reading of a blob', () => 'io'),
    );
  for (const key of CRYPTO.split(' '))
    forward(
      prototypeOf('SubtleCrypto'),
      key,
      asJob(`crypto.subtle.${key}()`, () => 'io'),
    );
  afterEachCall(prototypeOf('MessagePort'), 'postMessage', () => currentWork()?.noteActivity());
}
