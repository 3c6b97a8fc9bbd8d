import { Math } from '../../platform/builtins.js';
import { History } from '../../time/history.js';
import type { TimeSource } from '../../time/time-source.js';
import { natives } from '../index.js';

/** Real time plus the jumps, so that code which was written for real time measures what it did there. */
export class RunningTime implements TimeSource {
  /** The milliseconds that it has jumped over. They are whole, so that `Date` never shows a sleep as too short. */
  skipped = 0;
  #dateShift = 0;
  readonly #began = natives.now();
  readonly #history = new History();

  get elapsed(): number {
    return this.performance() - this.#began;
  }

  get isReal(): boolean {
    return this.skipped === 0 && this.#dateShift === 0;
  }

  date(): number {
    return natives.date() + this.skipped + this.#dateShift;
  }

  performance(): number {
    return natives.now() + this.skipped;
  }

  performanceAt(realTime: number): number {
    return realTime + this.#history.valueAt(realTime);
  }

  hrtime(): bigint {
    return natives.hrtime() + BigInt(this.skipped) * 1_000_000n;
  }

  setDate(date: number): void {
    this.#dateShift += date - this.date();
  }

  jumpTo(time: number): void {
    const length = Math.ceil(time - this.elapsed);
    if (length > 0) this.#history.record((this.skipped += length));
  }
}
