import { Math } from '../platform/builtins.js';
import { realClock } from '../platform/index.js';
import { History } from './history.js';

/** Code that reads a standing clock this often, and for this many real milliseconds, is waiting for it in a loop. */
const SPIN_READS = 1000;
const SPIN_TIME = 250;

/** The readings of the monotonic sources of time at one moment. */
interface Readings {
  readonly performance: number;
  readonly hrtime: bigint;
}

/** What time it is on one clock. */
export interface TimeSource {
  /** Milliseconds since the clock started. */
  readonly elapsed: number;
  /** Whether its readings are the real ones so far. */
  readonly isReal: boolean;
  date(): number;
  performance(): number;
  /** What `performance()` said at a real time that has passed, for the platform's own code, which reads only that. */
  performanceAt(realTime: number): number;
  hrtime(): bigint;
  setDate(date: number): void;
  /** `realTime` is the present, if the caller has just read it. */
  jumpTo(time: number, realTime?: number): void;
  /** Has time pass at the real rate from now on, or no longer. */
  flow?(): void;
  stand?(): void;
  /** Moves the clock on by the real time for which it has flowed, but not beyond `limit`. */
  catchUp?(limit: number): void;
}

export type TimeReadings = Pick<TimeSource, 'date' | 'performance' | 'performanceAt' | 'hrtime'>;

/** It stands still while code runs, so that a test can name exact moments. */
export class ExactTime implements TimeSource {
  elapsed = 0;
  readonly isReal = false;
  readonly #start: Readings;
  readonly #canFlow: boolean;
  /** The time from which it has started. */
  readonly #earlier: TimeReadings;
  readonly #began = realClock.now();
  readonly #history = new History();
  #dateAtStart: number;
  /** The real time up to which a flowing clock has been moved. */
  #flowedUntil: number | undefined;
  #reads = 0;
  #spinSince = 0;
  #spinTime = SPIN_TIME;

  constructor(earlier: TimeReadings, date: number | undefined, canFlow: boolean) {
    this.#earlier = earlier;
    // Whole numbers keep the difference between two readings exact.
    this.#start = { performance: Math.ceil(earlier.performance()), hrtime: earlier.hrtime() };
    this.#dateAtStart = date ?? earlier.date();
    this.#canFlow = canFlow;
  }

  date(): number {
    return Math.floor(this.#dateAtStart + this.#read());
  }

  performance(): number {
    return this.#start.performance + this.#read();
  }

  performanceAt(realTime: number): number {
    if (realTime < this.#began) return this.#earlier.performanceAt(realTime);
    return this.#start.performance + this.#history.valueAt(realTime);
  }

  hrtime(): bigint {
    return this.#start.hrtime + BigInt(Math.round(this.#read() * 1e6));
  }

  setDate(date: number): void {
    this.#dateAtStart = date - this.elapsed;
  }

  jumpTo(time: number, realTime?: number): void {
    this.#moveTo(time, realTime);
    this.#flowedUntil = undefined;
    this.#reads = 0;
  }

  flow(): void {
    if (this.#canFlow) this.#flowedUntil ??= realClock.now();
  }

  stand(): void {
    this.#flowedUntil = undefined;
  }

  catchUp(limit: number): void {
    this.#reads = 0;
    if (this.#flowedUntil === undefined) return;
    const passed = Math.floor(realClock.now() - this.#flowedUntil);
    this.#flowedUntil += passed;
    this.#moveTo(Math.min(this.elapsed + passed, limit));
  }

  #moveTo(time: number, realTime?: number): void {
    if (time > this.elapsed) this.#history.record((this.elapsed = time), realTime);
  }

  /** `while (Date.now() < end);` would never end on a standing clock, so one that is read like that starts to move. */
  #read(): number {
    if (++this.#reads < SPIN_READS || !this.#canFlow) return this.elapsed;
    const now = realClock.now();
    if (this.#reads === SPIN_READS) this.#spinSince = now;
    const passed = Math.floor(now - this.#spinSince - this.#spinTime);
    if (passed > 0) {
      this.#moveTo(this.elapsed + passed);
      this.#spinSince += this.#spinTime + passed;
      this.#spinTime = 0;
      this.#flowedUntil &&= now;
    }
    return this.elapsed;
  }
}
