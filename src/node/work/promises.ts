import { Set } from '../../platform/builtins.js';
import { Adopter, type Callable, type Trace } from '../../platform/index.js';
import { promiseHooks } from '../builtins.js';
import { captureTrace, threadSingleton } from '../index.js';
import type { Origin } from './job.js';
import { watching } from './resources.js';
import { tracesAll } from './trace-all.js';
import { forgetPutOff, isTurnCrowded, noteIfLast, Wait, type WaitList } from './waits.js';
import { leftBehind, type Owner, type Work } from './work.js';

/** What becomes of a promise. Holding this instead of the promise leaves its value free to be collected. */
export interface PromiseStatus {
  isFollowed: boolean;
  hasSettled: boolean;
}

/** What is known of one promise. It is one stamp, since this is read several times for each `await`. */
class Notes {
  origin: Origin | undefined;
  /** The origin of one that was made outside tests and hooks. It is not passed on to what a test chains on it. */
  madeAt: Trace | undefined;
  /** The latest wait for the promise, or `true` if that belongs to no owner. */
  followed: Wait | true | undefined;
  /** The wait whose result the promise is. */
  wait: Wait | undefined;
  status: PromiseStatus | undefined;
  isTest = false;
}

// A class of its own lets V8 specialise these accesses, which it cannot for all that share `createStamp`.
const stamp = threadSingleton(
  'promise-notes',
  () =>
    class Noted extends Adopter {
      readonly #notes = new Notes();

      static get(promise: object): Notes | undefined {
        return #notes in promise ? promise.#notes : undefined;
      }

      static add(promise: object): Notes {
        return new Noted(promise).#notes;
      }
    },
);

const watches = threadSingleton('promise-watches', () => new Set<PromiseWatch>());

function notesOn(promise: object): Notes {
  return stamp.get(promise) ?? stamp.add(promise);
}

/** Where the chain that `promise` belongs to was started. */
export function promiseOrigin(promise: object): Origin | undefined {
  return stamp.get(promise)?.origin;
}

/** Whether any code has awaited `promise` or chained on it. */
export function isFollowed(promise: object): boolean {
  return stamp.get(promise)?.followed !== undefined;
}

export function promiseStatusOf(promise: object): PromiseStatus {
  return (notesOn(promise).status ??= { isFollowed: isFollowed(promise), hasSettled: false });
}

/** Says that a fixture waits for its test through `promise`. */
export function markAsTest<T>(promise: Promise<T>): Promise<T> {
  notesOn(promise).isTest = true;
  return promise;
}

/** Gives a function that stops it. */
export function trackPromises(
  currentOwner: () => Owner | undefined,
  runningOrigin: () => Origin | undefined,
): () => void {
  const stopInit = promiseHooks.onInit(function onPromise(promise: object, parent: object | undefined) {
    const owner = currentOwner();
    if (parent) follow(parent, promise, owner?.isOpen ? owner.work : undefined, onPromise);
    // What tests that have ended still do is traced on one small budget, which each hook of a suite renews.
    const tracer = !owner?.bodyEnded ? owner?.work : owner.isOpen ? undefined : leftBehind.work;
    const origin = !parent && tracer?.tracePromise(onPromise, runningOrigin);
    if (origin) notesOn(promise)[owner === watching.fallbackOwner ? 'madeAt' : 'origin'] = origin;
    if (watches.size > 0) offerToWatches(onPromise, () => promiseStatusOf(promise));
  });
  const stopSettled = promiseHooks.onSettled((promise: object) => {
    forgetPutOff(promise);
    const notes = stamp.get(promise);
    if (!notes) return;
    notes.wait?.end();
    if (notes.status) notes.status.hasSettled = true;
    if (notes.followed !== true) notes.followed?.onWake?.();
  });
  return () => [stopInit, stopSettled].forEach((stop) => (stop as () => void)());
}

/** Notes that `result` comes of an `await` or a `then` on `promise`. */
function follow(promise: object, result: object, work: Work | undefined, above: Callable): void {
  const notes = notesOn(promise);
  const { followed: earlier, origin } = notes;
  if (notes.status) notes.status.isFollowed = true;
  if (origin) notesOn(result).origin = origin;
  notes.followed = true;
  if (!work) return;
  const { waits } = work;
  if (isTurnCrowded()) return putOffWait(promise, result, waits);
  const wait = addWait(promise, result, waits);
  if (!notes.wait) wait.origin = origin ?? notes.madeAt;
  if (earlier === true || earlier?.isOver === false || tracesAll()) wait.trace = work.traceWait(above);
}

/** Apart, since a closure in `follow` would cost each of its calls an allocation. */
function putOffWait(promise: object, result: object, list: WaitList): void {
  noteIfLast(result, () => addWait(promise, result, list));
}

function addWait(promise: object, result: object, list: WaitList): Wait {
  const notes = notesOn(promise);
  const wait = new Wait(promise, list);
  wait.standsForTest = notes.isTest;
  return (notes.followed = notesOn(result).wait = wait);
}

/** Tells the watches of a new promise, which the code below `above` has made. */
export function offerToWatches(above: Callable, status: () => PromiseStatus): void {
  for (const watch of watches) watch.offer(above, status);
}

/** One promise that a watch has chosen. */
export interface TracedPromise {
  readonly status: PromiseStatus;
  readonly trace: Trace;
}

/** Traces the first `budget` new promises that `chooses` holds of. */
export class PromiseWatch {
  readonly traced: TracedPromise[] = [];
  readonly #budget: number;
  readonly #depth: number;
  readonly #chooses: () => boolean;

  constructor(budget: number, depth: number, chooses: () => boolean) {
    this.#budget = budget;
    this.#depth = depth;
    this.#chooses = chooses;
    watches.add(this);
  }

  offer(above: Callable, status: () => PromiseStatus): void {
    if (!this.#chooses()) return;
    const trace = captureTrace(above, this.#depth);
    this.traced.push({ status: status(), trace });
    if (this.traced.length >= this.#budget) watches.delete(this);
  }

  stop(): void {
    watches.delete(this);
  }
}
