import { Map, Math } from '../../platform/builtins.js';
import type { Callable, CallSite, Trace } from '../../platform/index.js';
import type { OwnerLink } from '../../scope/index.js';
import { captureTrace, natives, threadSingleton } from '../index.js';
import type { Job, Origin, Role, Starter } from './job.js';
import { SweptSet } from './swept-set.js';
import { tracesAll } from './trace-all.js';
import { WaitList, weakenWaits } from './waits.js';

/** Capturing a stack is slow, and the first few starts of a step are nearly always the ones that a message needs. */
export const JOB_TRACE_BUDGET = 100;
/** While files load, the runner's own timers take their share. */
const LOADING_TRACE_BUDGET = 1000;
const PROMISE_TRACE_BUDGET = 25;
const FEW_PROMISES = 10;
const WAIT_TRACE_BUDGET = 5;

type Cause = () => Origin | undefined;

/** Whose work it is: a test's scope, a hook of a suite, or code that runs outside both. */
export interface Owner {
  readonly work: Work;
  readonly isOpen: boolean;
  readonly bodyEnded: boolean;
  /** Whether its work is still recorded, although it has closed. */
  readonly lingers?: boolean;
  /** Itself, or once it has closed, the one that has taken its work over. */
  readonly owner: Owner;
  /** What to keep in its place, in anything that may outlive its file. */
  readonly link: Pick<OwnerLink<Owner>, 'owner'>;
}

/** What has happened since a step began: a test's body, or one hook. Times are real milliseconds. */
export class Progress {
  readonly began = natives.now();
  readonly idleBefore = natives.idleTime();
  /** The job that called back last, and when. */
  last: { readonly job: Job; readonly at: number } | undefined;
  /** How long it has waited for timers, and how many have woken it. */
  slept = 0;
  wakings = 0;

  noteCallback(job: Job): void {
    const at = natives.now();
    if (job.kind === 'timeout' || job.kind === 'interval') {
      this.slept += at - Math.max(this.last?.at ?? this.began, job.started ?? at);
      this.wakings++;
    }
    this.last = { job, at };
  }
}

/** The jobs that one owner has in flight, and the promises that it waits for. */
export class Work {
  role: Role = 'test';
  isGlobal = false;
  /** What a message calls the owner: `the test "adds"`. */
  label = 'code outside any test';
  /** The scripts in which the owner is written, whose lines say the most to the user. */
  scripts: readonly string[] = [];
  /** Counts starts and callbacks, so that a waiter can tell whether anything happened while it looked away. */
  activity = 0;
  timersStarted = 0;
  /** Whether the body has yet to begin. */
  isSettingUp = true;
  /** Whether its teardown holds the promises that it waits for, which a test's body must not. */
  keepsWaits = false;
  /** Whether the runner has gone on from the body, to hooks or to another test. */
  isTearingDown = false;
  /** These two begin afresh with each step. */
  progress = new Progress();
  waits = new WaitList();
  #jobTracesLeft = JOB_TRACE_BUDGET;
  #promiseTracesLeft = PROMISE_TRACE_BUDGET;
  #waitTracesLeft = WAIT_TRACE_BUDGET;
  #jobs: SweptSet<Job> | undefined;

  /** Whether some job of this step has gone untraced. */
  get isOverBudget(): boolean {
    return this.#jobTracesLeft < 0 && !tracesAll();
  }

  add(job: Job): void {
    this.activity++;
    if ('due' in job) this.timersStarted++;
    job.started ??= natives.now();
    (this.#jobs ??= new SweptSet(isPending)).add(job);
  }

  /** Counts a job against the budget of traces, unless it `isRare`, and gives whether it is to have one. */
  withinBudget(isRare: boolean): boolean {
    return isRare || this.#jobTracesLeft-- > 0 || tracesAll();
  }

  /** Records where a job is being started, if it `isRare` or the budget lasts. `cause` gives the running code's origin. */
  traceJob(above: Callable, cause: Cause, isRare = false, depth = 18): Origin | undefined {
    if (!this.withinBudget(isRare)) return undefined;
    const { userSites, caller } = captureTrace(above, tracesAll() ? 60 : depth);
    const starter = { label: this.label, role: this.role, isGlobal: this.isGlobal };
    return { userSites: this.#leadingToOwner(userSites, cause), caller, isSetUp: this.isSettingUp, starter };
  }

  /** It has no caller: a runner's promise calls the test's body, and must not make the body's work the runner's. */
  tracePromise(above: Callable, cause: Cause): Origin | undefined {
    if (this.#promiseTracesLeft-- <= 0 && !tracesAll()) return undefined;
    const { userSites } = captureTrace(above, tracesAll() ? 60 : 14);
    return { userSites: this.#leadingToOwner(userSites, cause), caller: undefined, isSetUp: this.isSettingUp };
  }

  traceWait(above: Callable): Trace | undefined {
    return this.#waitTracesLeft-- > 0 || tracesAll() ? captureTrace(above, 4) : undefined;
  }

  /** For when the user's code is about to run, and a loader may have used up the budget. */
  traceNextPromises(): void {
    this.#promiseTracesLeft = Math.max(this.#promiseTracesLeft, FEW_PROMISES);
  }

  /** Starts a step, with budgets of its own. */
  begin(phase: 'set-up' | 'body' | 'teardown'): void {
    this.isSettingUp = phase === 'set-up';
    this.isTearingDown = phase === 'teardown';
    this.progress = new Progress();
    this.waits.release();
    this.waits = new WaitList(this.keepsWaits && phase === 'teardown');
    this.#jobTracesLeft = this.role === 'loading' ? LOADING_TRACE_BUDGET : JOB_TRACE_BUDGET;
    this.#promiseTracesLeft = PROMISE_TRACE_BUDGET;
    this.#waitTracesLeft = WAIT_TRACE_BUDGET;
  }

  /** Whether the owner has started nothing but timers, and those have all ended. */
  isOver(): boolean {
    return this.activity === this.timersStarted && this.pending().length === 0;
  }

  pending(): Job[] {
    return this.#jobs?.sweep() ?? [];
  }

  /** Gives the remaining jobs to `heir`. With none, they are left behind. */
  handOver(heir: Work | undefined): void {
    for (const job of this.pending()) {
      if (heir) heir.add(job);
      else if (!job.leaver) leaveBehind(job, this);
    }
    weakenWaits();
    this.#jobs = this.progress.last = undefined;
    this.waits.release();
    this.waits = new WaitList();
  }

  /** A callback's stack ends where the event loop called it, so the owner's lines are taken from what led to it. */
  #leadingToOwner(sites: readonly CallSite[], cause: Cause): readonly CallSite[] {
    const isOwners = ({ script }: CallSite): boolean => this.scripts.includes(script);
    return sites.some(isOwners) ? sites : [...sites, ...(cause()?.userSites.filter(isOwners) ?? [])];
  }
}

function isPending(job: Job): boolean {
  return job.outlook(natives.now()) !== 'done';
}

/** The thread's timers and handles that no open owner has. */
export const leftBehind = threadSingleton('left-behind', () => {
  const work = new Work();
  work.role = 'fixture';
  work.begin('teardown');
  return {
    work,

    /** The connections among them, with the bytes that each had sent at the last look. */
    connections: new Map<Job, number>(),
  };
});

export function leaveBehind(job: Job, { label, role, isGlobal }: Starter): void {
  if (job.kind !== 'peer' && job.kind !== 'timeout' && job.kind !== 'interval') return;
  job.leaver = { label, role, isGlobal };
  if (job.bytesSent !== undefined) leftBehind.connections.set(job, job.bytesSent);
  leftBehind.work.add(job);
}

/** The record to which what `owner` starts is to be added, if any. */
export function workOf(owner: Owner | undefined): Work | undefined {
  return owner?.isOpen || owner?.lingers ? owner.work : undefined;
}
