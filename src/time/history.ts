import { firstWhere, realClock } from '../platform/index.js';

const MOST_CHANGES = 8192;

/** The values that a number has had, by real time. The distant past grows coarse. */
export class History {
  #times: number[] = [];
  #values: number[] = [];

  record(value: number, realTime: number = realClock.now()): void {
    this.#times.push(realTime);
    if (this.#values.push(value) < MOST_CHANGES) return;
    const thinned = (list: number[]): number[] => {
      const kept: number[] = [];
      for (let index = 0; index < MOST_CHANGES; index += index < MOST_CHANGES / 2 ? 8 : 1)
        kept.push(list[index] as number);
      return kept;
    };
    [this.#times, this.#values] = [thinned(this.#times), thinned(this.#values)];
  }

  /** It is 0 before the first change. */
  valueAt(realTime: number): number {
    const times = this.#times;
    return this.#values[firstWhere(times.length, (index) => (times[index] ?? 0) > realTime) - 1] ?? 0;
  }
}
