import { Math, Set } from '../../platform/builtins.js';

const FIRST_SWEEP = 256;

/** Things that end without a word to us. Sweeping at each doubling frees them at a constant cost for each. */
export class SweptSet<T> {
  readonly #items = new Set<T>();
  readonly #isLive: (item: T) => boolean;
  #sweepAt = FIRST_SWEEP;

  constructor(isLive: (item: T) => boolean) {
    this.#isLive = isLive;
  }

  /** The new item is not judged, since Node may still be setting it up. */
  add(item: T): void {
    if (this.#items.size >= this.#sweepAt) this.sweep();
    this.#items.add(item);
  }

  delete(item: T): void {
    this.#items.delete(item);
  }

  /** Gives those that are left, oldest first. */
  sweep(): T[] {
    for (const item of this.#items) if (!this.#isLive(item)) this.#items.delete(item);
    this.#sweepAt = Math.max(FIRST_SWEEP, 2 * this.#items.size);
    return [...this.#items];
  }

  /** With those that have ended since the last sweep. */
  [Symbol.iterator](): Iterator<T> {
    return this.#items.values();
  }
}
