import { promiseHooks, Set } from '../runtime/builtins.js';
import { type Callable, captureTrace, createStamp, shared, type Trace } from '../runtime/index.js';
import type { Origin } from './job.js';
import type { Owner } from './work.js';

/** What becomes of a promise. Holding this instead of the promise leaves its value free to be collected. */
export interface Fate {
  readonly origin: Origin | undefined;
  isFollowed: boolean;
  /** Known only of a promise that settles during a `PromiseWatch`. */
  hasSettled: boolean;
  /** Whether a fixture waits for its test through it, which is never why a test is stuck. */
  standsForTest: boolean;
}

const stamps = shared('promise-stamps', () => ({
  origin: createStamp<Origin>(),
  followed: createStamp<true>(),
  fate: createStamp<Fate>(),
}));

const watches = shared('promise-watches', () => new Set<PromiseWatch>());
const settling = shared('settle-hook', () => ({ watches: 0, stop: (): void => {} }));

/** Where the chain that `promise` belongs to was started. */
export function promiseOrigin(promise: object): Origin | undefined {
  return stamps.origin.get(promise);
}

/** Whether any code has awaited `promise` or chained on it. */
export function isFollowed(promise: object): boolean {
  return stamps.followed.get(promise) === true;
}

export function fateOf(promise: object): Fate {
  let fate = stamps.fate.get(promise);
  if (fate) return fate;
  fate = { origin: promiseOrigin(promise), isFollowed: isFollowed(promise), hasSettled: false, standsForTest: false };
  stamps.fate.set(promise, fate);
  return fate;
}

export function markAsTest<T>(promise: Promise<T>): Promise<T> {
  fateOf(promise).standsForTest = true;
  return promise;
}

export function trackPromises(currentOwner: () => Owner | undefined, runningOrigin: () => Origin | undefined): void {
  promiseHooks.onInit(function onPromise(promise: object, parent: object | undefined) {
    const owner = parent ? undefined : currentOwner();
    if (parent) follow(parent);
    const origin = parent
      ? stamps.origin.get(parent)
      : owner?.bodyEnded === false && owner.work.tracePromise(onPromise, runningOrigin);
    if (origin) stamps.origin.set(promise, origin);
    if (watches.size > 0) for (const watch of watches) watch.offer(promise, parent, onPromise);
  });
}

function follow(promise: object): void {
  stamps.followed.set(promise, true);
  const fate = stamps.fate.get(promise);
  if (fate) fate.isFollowed = true;
}

/** One promise that a watch has chosen. */
export interface Sighting {
  readonly fate: Fate;
  /** Of the promise that it waits for, if it comes from an `await` or a `then`. */
  readonly parent: Fate | undefined;
  readonly trace: Trace;
}

/** Traces the first `budget` new promises that `chooses` holds of, and follows them until it is stopped. */
export class PromiseWatch {
  readonly sightings: Sighting[] = [];
  readonly #budget: number;
  readonly #depth: number;
  readonly #chooses: (parent: object | undefined) => boolean;

  constructor(budget: number, depth: number, chooses: (parent: object | undefined) => boolean) {
    this.#budget = budget;
    this.#depth = depth;
    this.#chooses = chooses;
    watches.add(this);
    if (settling.watches++ === 0) settling.stop = promiseHooks.onSettled(noteSettled) as () => void;
  }

  offer(promise: object, parent: object | undefined, above: Callable): void {
    if (!this.#chooses(parent)) return;
    const trace = captureTrace(above, this.#depth);
    this.sightings.push({ fate: fateOf(promise), parent: parent && fateOf(parent), trace });
    if (this.sightings.length >= this.#budget) watches.delete(this);
  }

  stop(): void {
    watches.delete(this);
    if (--settling.watches === 0) settling.stop();
  }
}

function noteSettled(promise: object): void {
  const fate = stamps.fate.get(promise);
  if (fate) fate.hasSettled = true;
}
