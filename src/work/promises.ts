import { promiseHooks } from '../runtime/builtins.js';
import { shared } from '../runtime/shared.js';
import { createStamp } from '../runtime/stamp.js';
import { captureTrace, type Trace } from '../runtime/traces.js';
import { currentScope } from '../scope/context.js';
import type { Origin } from './job.js';

/** What becomes of a promise. Holding this instead of the promise leaves its value free to be collected. */
export interface Fate {
  readonly origin: Origin | undefined;
  isFollowed: boolean;
  /** Known only of a promise that settles during a `watchPromises`. */
  hasSettled: boolean;
  /** Whether a fixture waits for its test through it, which is never why a test is stuck. */
  standsForTest: boolean;
}

const stamps = shared('promise-stamps', () => ({
  origin: createStamp<Origin>(),
  followed: createStamp<true>(),
  fate: createStamp<Fate>(),
}));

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

export function trackPromises(): void {
  promiseHooks.onInit(function onPromise(promise: object, parent: object | undefined) {
    const scope = currentScope();
    if (scope) scope.work.hasBegun = true;
    if (parent) follow(parent);
    const origin = parent
      ? stamps.origin.get(parent)
      : scope?.bodyEnded === false && scope.work.tracePromise(onPromise);
    if (origin) stamps.origin.set(promise, origin);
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
  readonly #stopChoosing: () => void;
  readonly #stopFollowing: () => void;

  constructor(budget: number, depth: number, chooses: (parent: object | undefined) => boolean) {
    const onPromise = (promise: object, parent: object | undefined): void => {
      if (!chooses(parent)) return;
      const trace = captureTrace(onPromise, depth);
      if (this.sightings.push({ fate: fateOf(promise), parent: parent && fateOf(parent), trace }) >= budget)
        this.#stopChoosing();
    };
    this.#stopChoosing = promiseHooks.onInit(onPromise) as () => void;
    this.#stopFollowing = promiseHooks.onSettled((promise) => {
      const fate = stamps.fate.get(promise);
      if (fate) fate.hasSettled = true;
    }) as () => void;
  }

  stop(): void {
    this.#stopChoosing();
    this.#stopFollowing();
  }
}
