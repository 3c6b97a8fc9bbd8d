import { Math, Set } from '../runtime/builtins.js';
import { type Callable, type CallSite, captureTrace, natives } from '../runtime/index.js';
import type { Job, Origin } from './job.js';

const FIRST_SWEEP = 256;
const JOB_TRACE_BUDGET = 100;
const PROMISE_TRACE_BUDGET = 25;

type Cause = () => Origin | undefined;

/** Whose work it is: a scope, as far as this folder knows one. */
export interface Owner {
  readonly work: Work;
  readonly isOpen: boolean;
  readonly bodyEnded: boolean;
  /** Itself, or once it has closed, the one that has taken its work over. */
  readonly owner: Owner;
}

/** The jobs that one owner has in flight. */
export class Work {
  /** Counts starts and callbacks, so that a waiter can tell whether anything happened while it looked away. */
  activity = 0;
  timersStarted = 0;
  /** Whether the body has yet to begin. */
  isSettingUp = true;
  /** The scripts in which the owner is written, whose lines say the most to the user. */
  scripts: readonly string[] = [];
  /** Capturing a stack is slow, and a test's first few starts are nearly always the ones that a message needs. */
  #jobTracesLeft = JOB_TRACE_BUDGET;
  #promiseTracesLeft = PROMISE_TRACE_BUDGET;
  #jobs: Set<Job> | undefined;
  #sweepAt = FIRST_SWEEP;

  add(job: Job): void {
    this.activity++;
    if (job.due !== undefined) this.timersStarted++;
    this.#jobs = (this.#jobs ?? new Set()).add(job);
    // Sweeping at each doubling frees finished jobs at a constant cost per job.
    if (this.#jobs.size >= this.#sweepAt) this.#sweepAt = Math.max(FIRST_SWEEP, 2 * this.#sweep(job).length);
  }

  /** Records where a job is being started, while the budget lasts. `cause` gives the origin of the running code. */
  traceJob(above: Callable, cause: Cause): Origin | undefined {
    if (this.#jobTracesLeft-- <= 0) return undefined;
    const { userSites, caller } = captureTrace(above, 18);
    return { userSites: this.#leadingToOwner(userSites, cause), caller, isSetUp: this.isSettingUp };
  }

  /** It has no caller: a runner's promise calls the test's body, and must not make the body's work the runner's. */
  tracePromise(above: Callable, cause: Cause): Origin | undefined {
    if (this.#promiseTracesLeft-- <= 0) return undefined;
    const { userSites } = captureTrace(above, 14);
    return { userSites: this.#leadingToOwner(userSites, cause), caller: undefined, isSetUp: this.isSettingUp };
  }

  /** Each phase gets its own budget of traces. */
  begin(phase: 'set-up' | 'body'): void {
    this.isSettingUp = phase === 'set-up';
    this.#jobTracesLeft = JOB_TRACE_BUDGET;
    this.#promiseTracesLeft = PROMISE_TRACE_BUDGET;
  }

  /** Whether the owner has started nothing but timers, and those have all ended. */
  isOver(): boolean {
    return this.activity === this.timersStarted && this.pending().length === 0;
  }

  pending(): Job[] {
    return this.#sweep();
  }

  /** Gives the remaining jobs to `heir`, or forgets them. */
  handOver(heir: Work | undefined): void {
    if (heir) for (const job of this.pending()) heir.add(job);
    this.#jobs = undefined;
  }

  /** A callback's stack ends where the event loop called it, so the owner's lines are taken from what led to it. */
  #leadingToOwner(sites: readonly CallSite[], cause: Cause): readonly CallSite[] {
    const isOwners = ({ script }: CallSite): boolean => this.scripts.includes(script);
    return sites.some(isOwners) ? sites : [...sites, ...(cause()?.userSites.filter(isOwners) ?? [])];
  }

  /** `newborn` is still being set up by Node, and cannot be judged yet. */
  #sweep(newborn?: Job): Job[] {
    if (!this.#jobs) return [];
    const now = natives.now();
    for (const job of this.#jobs) if (job !== newborn && job.outlook(now) === 'done') this.#jobs.delete(job);
    return [...this.#jobs];
  }
}
