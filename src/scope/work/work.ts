import { natives } from '../natives.js';
import type { Job } from './job.js';

const FIRST_SWEEP = 256;
const TRACE_BUDGET = 100;
const PROMISE_TRACE_BUDGET = 25;

/** The jobs that one scope has in flight. */
export class Work {
  /** Counts starts and callbacks, so that a waiter can tell whether anything happened while it looked away. */
  activity = 0;
  /** Stacks are dear, and a test's first few starts are nearly always the ones that a message needs. */
  tracesLeft: number = TRACE_BUDGET;
  promiseTracesLeft = 0;
  readonly #jobs = new Set<Job>();
  #sweepAt = FIRST_SWEEP;

  add(job: Job): void {
    this.activity++;
    this.#jobs.add(job);
    // Sweeping at each doubling frees finished jobs at a constant cost per job.
    if (this.#jobs.size >= this.#sweepAt) this.#sweepAt = Math.max(FIRST_SWEEP, 2 * this.#sweep(job).length);
  }

  /** Starts tracing promises too. The runner's own, which come before the body, would only use up the budget. */
  beginBody(): void {
    this.tracesLeft = TRACE_BUDGET;
    this.promiseTracesLeft = PROMISE_TRACE_BUDGET;
  }

  pending(): Job[] {
    return this.#sweep();
  }

  /** Gives the remaining jobs to `heir`, or forgets them. */
  handOver(heir: Work | undefined): void {
    if (heir) for (const job of this.pending()) heir.add(job);
    this.#jobs.clear();
  }

  /** `newborn` is still being set up by Node, and cannot be judged yet. */
  #sweep(newborn?: Job): Job[] {
    if (this.#jobs.size === 0) return [];
    const now = natives.now();
    for (const job of this.#jobs) if (job !== newborn && job.outlook(now) === 'done') this.#jobs.delete(job);
    return [...this.#jobs];
  }
}
