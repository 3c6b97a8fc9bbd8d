import { natives } from '../index.js';

const MOST_CHANGES = 8192;

/** The values that a number has had, by real time. The distant past grows coarse. */
export class History {
  #changes: { readonly at: number; readonly value: number }[] = [];

  record(value: number): void {
    if (this.#changes.push({ at: natives.now(), value }) < MOST_CHANGES) return;
    this.#changes = this.#changes.filter((_, index) => index % 2 === 0 || index > MOST_CHANGES / 2);
  }

  /** It is 0 before the first change. */
  valueAt(realTime: number): number {
    const changes = this.#changes;
    return changes[firstWhere(changes.length, (index) => (changes[index]?.at ?? 0) > realTime) - 1]?.value ?? 0;
  }
}

/** The first whole number below `end` from which on `accepts` is true, or else `end`. */
export function firstWhere(end: number, accepts: (index: number) => boolean): number {
  let start = 0;
  while (start < end) {
    const middle = (start + end) >>> 1;
    if (accepts(middle)) end = middle;
    else start = middle + 1;
  }
  return start;
}
