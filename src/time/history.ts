import { firstWhere, realClock } from '../platform/index.js';

const MOST_CHANGES = 8192;

/** The values that a number has had, by real time. The distant past grows coarse. */
export class History {
  readonly #times: number[] = [];
  readonly #values: number[] = [];

  record(value: number, realTime: number = realClock.now()): void {
    this.#times.push(realTime);
    if (this.#values.push(value) === MOST_CHANGES) [this.#times, this.#values].forEach(thinOut);
  }

  /** It is 0 before the first change. */
  valueAt(realTime: number): number {
    const times = this.#times;
    return this.#values[firstWhere(times.length, (index) => (times[index] ?? 0) > realTime) - 1] ?? 0;
  }
}

/** Keeps one in eight of the older half. */
function thinOut(list: number[]): void {
  const [half, kept] = [MOST_CHANGES / 2, MOST_CHANGES / 16];
  for (let index = 0; index < kept; index++) list[index] = list[index * 8] as number;
  list.splice(kept, half - kept);
}
