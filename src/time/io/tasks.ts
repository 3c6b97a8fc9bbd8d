// Work that ends by itself, and so holds a clock until it has.
import { asyncWrapProviders, Object, Reflect, Set, types } from '../../runtime/builtins.js';
import { forward, overhear } from '../../runtime/forward.js';
import { isThenable, peek } from '../../runtime/kinds.js';
import { natives } from '../../runtime/natives.js';
import { builtinModule, shared } from '../../runtime/shared.js';
import { createStamp } from '../../runtime/stamp.js';
import type { Trace } from '../../runtime/traces.js';
import { CompressionJob, isRequestType, RequestJob } from '../../work/requests.js';
import { runningClocks } from '../virtual/running.js';
import { audience } from './monitor.js';
import { CPU_SAMPLE, isOtherThreadAtWork } from './processor.js';

export interface Task {
  readonly name: string;
  readonly origin: Trace | undefined;
  readonly isImmediate?: true;
  /** For one that may never call back: the real time at which it stops holding a clock. */
  readonly heldUntil?: ((quietWindow: number) => number) | undefined;
  isBusy(): boolean;
}

/** A write ends only when the other side reads, so it is left to the socket. */
const WRITES = new Set(['WRITEWRAP', 'SHUTDOWNWRAP']);
/** The requests that libuv lists while they run. One that failed to start is not listed, and never calls back. */
const LISTED = /^FSREQ|CONNECTWRAP$|INFOREQWRAP$/;

/** In real milliseconds: the wait for a pooled read, and for a file request where threads can and cannot be seen. */
const POOLED_READ = 100;
const FILE_WAIT = 1000;
const BLIND_FILE_WAIT = 30_000;

const callbacks = createStamp<{ onCallback(): void }>();

const activeRequests = (): object[] => natives.activeRequests?.() ?? [];

/** A hold for a quiet window from now. */
function forWindow(): (quietWindow: number) => number {
  const start = natives.now();
  return (quietWindow) => start + quietWindow;
}

function requestTask(type: string, request: object, origin: Trace | undefined): Task {
  const job = new RequestJob(type, request, origin);
  callbacks.set(request, job);
  if (type.endsWith('REQUEST')) overhear(Object.getPrototypeOf(request) as object, 'run', onCryptoRun);
  const isListed = LISTED.test(type) && natives.activeRequests !== undefined;
  const isBusy = (): boolean => job.outlook() === 'busy' && (!isListed || activeRequests().includes(request));
  // With no list to ask, one that failed to start looks like one that is slow.
  const heldUntil = LISTED.test(type) && !isListed ? whileThreadsWork(natives.now()) : undefined;
  if (type !== 'FSREQCALLBACK') return { name: job.name, origin, isBusy, heldUntil };
  // A file's blob or web stream reads with pooled requests. Nothing tells when one ends, so it is given a moment.
  const start = natives.now();
  const isPooledRead = (): boolean => !peek(request, 'oncomplete') && natives.now() < start + POOLED_READ;
  return { name: job.name, origin, isBusy: () => isBusy() || isPooledRead(), heldUntil: whileThreadsWork(start) };
}

/**
 * A file call that threw for a bad argument may leave a request which looks pending for ever, and one on a FIFO may be.
 * So after a while, a request holds the clock only while some thread could be working on it.
 */
function whileThreadsWork(start: number): () => number {
  let until = start + FILE_WAIT;
  return () => {
    const now = natives.now();
    if (until - now > 2 * CPU_SAMPLE) return until;
    if (isOtherThreadAtWork() ?? now < start + BLIND_FILE_WAIT) until = now + 4 * CPU_SAMPLE;
    return until;
  };
}

/** On newer versions of Node, a job of web crypto gives a promise instead of calling back. */
function onCryptoRun(_job: object, result: unknown): void {
  if (types.isPromise(result)) holdUntil('a crypto operation', result).catch(() => {});
}

/** The task that a new async resource stands for, if it does for one. */
export function taskFor(type: string, resource: object, trace: () => Trace | undefined): Task | undefined {
  if (type === 'Immediate') {
    return { name: 'an immediate', origin: undefined, isImmediate: true, isBusy: () => !peek(resource, '_destroyed') };
  }
  if (isRequestType(type) && !WRITES.has(type)) return requestTask(type, resource, trace());
  if (type in asyncWrapProviders) return undefined;
  let isBusy = true;
  callbacks.set(resource, { onCallback: () => (isBusy = false) });
  return { name: `a native addon's ${type}`, origin: trace(), heldUntil: forWindow(), isBusy: () => isBusy };
}

export function onTaskCallback(resource: object): void {
  callbacks.get(resource)?.onCallback();
}

/** Promises that V8 or Node settles with no async resource to show for it. They may be older than any clock. */
const promised = new Set<Task>();

/** The tasks that were under way before a clock started. */
export function earlierTasks(): Task[] {
  const requests = activeRequests().filter(
    (request) => (peek(request, 'oncomplete') ?? peek(request, 'promise')) && !('handle' in request),
  );
  const heldUntil = forWindow();
  const name = 'an operation from before the test';
  return [
    ...promised,
    ...requests.map((request) => ({
      name,
      origin: undefined,
      heldUntil,
      isBusy: () => activeRequests().includes(request),
    })),
  ];
}

/** Holds the clocks that the running code concerns until `promise` settles, and gives a promise of the same outcome. */
export function holdUntil(name: string, promise: Promise<unknown>, isUncertain = false): Promise<unknown> {
  const task: Task = {
    name,
    origin: undefined,
    isBusy: () => promised.has(task),
    heldUntil: isUncertain ? forWindow() : undefined,
  };
  promised.add(task);
  for (const { surroundings } of audience()) surroundings.stir(task);
  return promise.finally(() => {
    promised.delete(task);
    for (const { surroundings } of runningClocks) surroundings.stir();
  });
}

/** Has each call of `owner[key]` hold the clock until the promise that it returns has settled. */
export function holdDuring(owner: object | undefined, key: string, name: string): void {
  forward<() => unknown>(owner, key, {
    apply(target, self, args): unknown {
      const result: unknown = Reflect.apply(target, self, args);
      return isThenable(result) ? holdUntil(name, result as Promise<unknown>) : result;
    },
  });
}

/** The first `fetch` compiles its HTTP parser in this way. */
export function overhearCompiles(realm: typeof globalThis): void {
  for (const key of ['compile', 'instantiate']) {
    holdDuring(peek(realm, 'WebAssembly') as object | undefined, key, 'a WebAssembly compilation');
  }
  overhear(realm.Atomics, 'waitAsync', (_self, result: { value: unknown }) => {
    if (isThenable(result.value)) void holdUntil('an Atomics.waitAsync()', result.value as Promise<unknown>, true);
  });
}

/** A zlib stream sends chunks to the thread pool with no new async resource, and may be older than the clock. */
export function overhearCompression(): void {
  shared('compression-watch', () => {
    const { Gzip } = builtinModule('node:zlib') as unknown as { Gzip: { prototype: object } };
    let base = Gzip.prototype;
    while (!Object.hasOwn(base, '_transform')) base = Object.getPrototypeOf(base) as object;
    forward<() => unknown>(base, '_transform', {
      apply(target, stream: { _handle?: object | null }, args): unknown {
        if (runningClocks.length > 0 && stream._handle && !callbacks.get(stream._handle)) watchChunks(stream._handle);
        return Reflect.apply(target, stream, args);
      },
    });
  });
}

function watchChunks(handle: object): void {
  const job: CompressionJob = new CompressionJob(handle, undefined, () => {
    // The next chunk is written from the last one's callback, in the context of whoever made the stream.
    for (const { surroundings } of runningClocks) surroundings.stir(task);
  });
  const task: Task = { name: job.name, origin: undefined, isBusy: () => job.outlook() === 'busy' };
  callbacks.set(handle, job);
}
