// The `await`s and `then`s that are pending. Only their promises are noted. Their lines are found when a report asks.
import { WeakRef } from '../../platform/builtins.js';
import type { CallSite, Trace } from '../../platform/index.js';
import { sitesWaitingOn, threadSingleton } from '../index.js';
import { SweptSet } from './swept-set.js';
import { tracesAll } from './trace-all.js';

/** The waits that still hold their promise. Most end within the turn, and a weak reference would cost more than they do. */
const fresh = threadSingleton('fresh-waits', () => ({
  waits: [] as Wait[],
  /** A ring of the latest of those that were put off, one of their results, and how many there were. */
  putOff: [] as ((() => void) | undefined)[],
  results: [] as object[],
  putOffCount: 0,
}));

/** Of the waits that begin in one turn, only the first and the last are noted. The others mostly repeat their lines. */
const FIRST_OF_TURN = 1000;
const LAST_OF_TURN = 32;

export function isTurnCrowded(): boolean {
  return fresh.waits.length >= FIRST_OF_TURN && !tracesAll();
}

/** Calls `note` when the turn ends, if the wait that leads to `result` is one of the last and is still pending. */
export function noteIfLast(result: object, note: () => void): void {
  const index = fresh.putOffCount++ % LAST_OF_TURN;
  fresh.putOff[index] = note;
  fresh.results[index] = result;
}

export function forgetPutOff(result: object): void {
  const index = fresh.putOffCount > 0 ? fresh.results.indexOf(result) : -1;
  if (index >= 0) fresh.putOff[index] = undefined;
}

/** One reaction to a promise. */
export class Wait {
  /** Where the promise was made, unless that is itself the result of a reaction. */
  origin: Trace | undefined;
  /** The wait's own line. It is recorded only if the promise has other reactions, which hide it. */
  trace: Trace | undefined;
  /** Whether a fixture waits for its test here, which is never why a test is stuck. */
  standsForTest = false;
  /** Called when the promise settles, before the waiting code goes on. */
  onWake: (() => void) | undefined;
  #list: WaitList | undefined;
  #promise: object | undefined;
  #reference: WeakRef<object> | undefined;
  #sites: readonly CallSite[] | undefined;

  constructor(promise: object, list: WaitList) {
    this.#promise = promise;
    this.#list = list;
    fresh.waits.push(this);
  }

  get isOver(): boolean {
    return this.#list === undefined;
  }

  /** The lines that wait here, innermost first. They are kept, since a promise that nothing can settle is soon collected. */
  sites(): readonly CallSite[] {
    const promise = this.#sites ? undefined : this.#reference?.deref();
    if (promise) this.#sites = sitesWaitingOn(promise);
    return this.#sites ?? [];
  }

  end(): void {
    this.#list = this.#promise = this.#reference = this.#sites = this.origin = this.trace = this.onWake = undefined;
  }

  weaken(): void {
    this.#reference = this.#promise && new WeakRef(this.#promise);
    if (!this.#list?.keepsPromises) this.release();
    this.#list?.add(this);
  }

  release(): void {
    this.#promise = undefined;
  }
}

/** Lets go of the promises that are waited for. A test can tell that one is kept only after a turn of the event loop. */
export function weakenWaits(): void {
  if (fresh.waits.length === 0) return;
  const { putOff, putOffCount } = fresh;
  for (let index = 0; index < putOff.length; index++) putOff[(putOffCount + index) % putOff.length]?.();
  for (const wait of fresh.waits) if (!wait.isOver) wait.weaken();
  putOff.length = fresh.results.length = fresh.putOffCount = fresh.waits.length = 0;
}

/** The waits that one step of a test has begun, oldest first. */
export class WaitList {
  /** Whether it holds their promises. One that nothing can settle may otherwise be collected before its lines are read. */
  keepsPromises: boolean;
  #waits: SweptSet<Wait> | undefined;

  constructor(keepsPromises = false) {
    this.keepsPromises = keepsPromises;
  }

  release(): void {
    if (this.keepsPromises) for (const wait of this.#waits ?? []) wait.release();
    this.keepsPromises = false;
  }

  add(wait: Wait): void {
    (this.#waits ??= new SweptSet(({ isOver }) => !isOver)).add(wait);
  }

  pending(): Wait[] {
    weakenWaits();
    return this.#waits?.sweep() ?? [];
  }
}
