import { promiseHooks, Set } from '../runtime/builtins.js';
import { type Callable, captureTrace, createStamp, shared, type Trace } from '../runtime/index.js';
import type { Origin } from './job.js';
import { Wait } from './waits.js';
import { type Owner, tracesAll, type Work } from './work.js';

/** What becomes of a promise. Holding this instead of the promise leaves its value free to be collected. */
export interface Fate {
  isFollowed: boolean;
  hasSettled: boolean;
}

const stamps = shared('promise-stamps', () => ({
  origin: createStamp<Origin>(),
  /** The latest wait for a promise, or `true` if that belongs to no owner. */
  followed: createStamp<Wait | true>(),
  /** The wait whose result a promise is. */
  wait: createStamp<Wait>(),
  fate: createStamp<Fate>(),
  test: createStamp<true>(),
}));

const watches = shared('promise-watches', () => new Set<PromiseWatch>());

/** Where the chain that `promise` belongs to was started. */
export function promiseOrigin(promise: object): Origin | undefined {
  return stamps.origin.get(promise);
}

/** Whether any code has awaited `promise` or chained on it. */
export function isFollowed(promise: object): boolean {
  return stamps.followed.get(promise) !== undefined;
}

export function fateOf(promise: object): Fate {
  let fate = stamps.fate.get(promise);
  if (fate) return fate;
  fate = { isFollowed: isFollowed(promise), hasSettled: false };
  stamps.fate.set(promise, fate);
  return fate;
}

/** Says that a fixture waits for its test through `promise`. */
export function markAsTest<T>(promise: Promise<T>): Promise<T> {
  stamps.test.set(promise, true);
  return promise;
}

export function trackPromises(currentOwner: () => Owner | undefined, runningOrigin: () => Origin | undefined): void {
  promiseHooks.onInit(function onPromise(promise: object, parent: object | undefined) {
    const owner = currentOwner();
    const origin = parent
      ? stamps.origin.get(parent)
      : owner?.bodyEnded === false && owner.work.tracePromise(onPromise, runningOrigin);
    if (origin) stamps.origin.set(promise, origin);
    if (parent) follow(parent, promise, owner?.isOpen ? owner.work : undefined, onPromise);
    if (watches.size > 0) for (const watch of watches) watch.offer(promise, onPromise);
  });
  promiseHooks.onSettled((promise: object) => {
    stamps.wait.get(promise)?.end();
    const [fate, waiter] = [stamps.fate.get(promise), stamps.followed.get(promise)];
    if (fate) fate.hasSettled = true;
    if (waiter !== true) waiter?.onWake?.();
  });
}

/** Notes that `result` comes of an `await` or a `then` on `promise`. */
function follow(promise: object, result: object, work: Work | undefined, above: Callable): void {
  const fate = stamps.fate.get(promise);
  if (fate) fate.isFollowed = true;
  if (!work) return stamps.followed.set(promise, true);
  const [earlier, wait] = [stamps.followed.get(promise), new Wait(promise, work.waits)];
  wait.standsForTest = stamps.test.get(promise) === true;
  if (!stamps.wait.get(promise)) wait.origin = stamps.origin.get(promise);
  if (earlier === true || earlier?.isOver === false || tracesAll()) wait.trace = work.traceWait(above);
  stamps.followed.set(promise, wait);
  stamps.wait.set(result, wait);
}

/** One promise that a watch has chosen. */
export interface Sighting {
  readonly fate: Fate;
  readonly trace: Trace;
}

/** Traces the first `budget` new promises that `chooses` holds of. */
export class PromiseWatch {
  readonly sightings: Sighting[] = [];
  readonly #budget: number;
  readonly #depth: number;
  readonly #chooses: () => boolean;

  constructor(budget: number, depth: number, chooses: () => boolean) {
    this.#budget = budget;
    this.#depth = depth;
    this.#chooses = chooses;
    watches.add(this);
  }

  offer(promise: object, above: Callable): void {
    if (!this.#chooses()) return;
    const trace = captureTrace(above, this.#depth);
    this.sightings.push({ fate: fateOf(promise), trace });
    if (this.sightings.length >= this.#budget) watches.delete(this);
  }

  stop(): void {
    watches.delete(this);
  }
}
