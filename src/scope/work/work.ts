import { natives } from '../natives.js';
import { type Callable, captureTrace } from '../traces.js';
import type { Job, Origin } from './job.js';

const FIRST_SWEEP = 256;
const TRACE_BUDGET = 100;
const PROMISE_TRACE_BUDGET = 25;

/** The jobs that one scope has in flight. */
export class Work {
  /** Counts starts and callbacks, so that a waiter can tell whether anything happened while it looked away. */
  activity = 0;
  timersStarted = 0;
  /** Whether the scope has made any promise or async resource at all. */
  hasBegun = false;
  /** Stacks are dear, and a test's first few starts are nearly always the ones that a message needs. */
  #tracesLeft = { job: TRACE_BUDGET, promise: PROMISE_TRACE_BUDGET };
  #isSettingUp = true;
  readonly #jobs = new Set<Job>();
  #sweepAt = FIRST_SWEEP;

  add(job: Job): void {
    this.activity++;
    this.hasBegun = true;
    this.#jobs.add(job);
    // Sweeping at each doubling frees finished jobs at a constant cost per job.
    if (this.#jobs.size >= this.#sweepAt) this.#sweepAt = Math.max(FIRST_SWEEP, 2 * this.#sweep(job).length);
  }

  /** Records where a job or a promise is being started, while the budget lasts. */
  trace(kind: 'job' | 'promise', above: Callable): Origin | undefined {
    if (this.#tracesLeft[kind]-- <= 0) return undefined;
    const trace = captureTrace(above, kind === 'job' ? 18 : 7);
    return this.#isSettingUp ? Object.assign(trace, { isSetUp: true }) : trace;
  }

  /** For a runner that makes many promises of its own in the scope, when no hook of the user's is among them. */
  skipSetUpTraces(): void {
    this.#tracesLeft.promise = 0;
  }

  beginBody(tracesPromises = true): void {
    this.#isSettingUp = false;
    this.#tracesLeft = { job: TRACE_BUDGET, promise: tracesPromises ? PROMISE_TRACE_BUDGET : 0 };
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
