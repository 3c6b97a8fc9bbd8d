import { Map, Math, WeakMap } from '../../platform/builtins.js';
import { natives } from '../index.js';
import type { TrackedScope } from '../scope/tracked-scope.js';
import { SweptSet } from '../work/swept-set.js';
import type { TimerQueue } from './queue.js';
import { isAwaitable, type TimerClock, type VirtualTimer } from './timer.js';

/** Leftovers may start this many further timers, and ten for each of their own number. Any more come from a poller. */
const FURTHER_TIMERS = 1000;
/** Before teardown, which may stop a poller, only this many of those may be due after the settle limit. */
const FURTHER_FAR_TIMERS = 10;
const LAST_TIMERS = 20;

/** What it takes of a clock to run timers out. */
interface RunnableClock extends TimerClock {
  readonly armings: number;
  readonly queue: TimerQueue;
  readonly quietWindow: number;
  renewTraces(): void;
  advanceTo(time: number, deadline: number): Promise<void>;
}

/** Which leftovers to fire, and how to wait for real work. */
export interface RunOutPlan {
  spares(timer: VirtualTimer): boolean;
  /** Before teardown: the time on the clock at which the settle limit ends. */
  readonly horizon?: number | undefined;
  /** Real I/O may hold the run up until a quiet window after this real time. */
  readonly deadline: number;
  settleWork(): Promise<void>;
}

interface Run extends RunOutPlan {
  /** The last timer from before the run. */
  readonly lastSerial: number;
  allowance: number;
  farAllowance: number;
  readonly parked: VirtualTimer[];
}

/** Runs out the timers that a body has left on a clock. */
export class Leftovers {
  readonly #clock: RunnableClock;
  readonly #runs = new Map<TrackedScope | undefined, Run>();
  /** By test, so that none has to look through what the earlier ones have left on a shared clock. */
  readonly #timers = new WeakMap<TrackedScope, SweptSet<VirtualTimer>>();

  constructor(clock: RunnableClock) {
    this.#clock = clock;
  }

  /** Whether a timer that starts now may be a poller's last, which a leak report has to name. */
  get isNearBound(): boolean {
    return this.#runs.size > 0 && [...this.#runs.values()].some(({ allowance }) => allowance < LAST_TIMERS);
  }

  /** Takes note of a timer that has been armed. */
  note(timer: VirtualTimer): void {
    if (!this.#clock.shared || !timer.scope?.owner.isOpen) return;
    const test = testOf(timer.scope);
    if (!this.#timers.has(test)) this.#timers.set(test, new SweptSet(({ isPending }) => isPending));
    this.#timers.get(test)?.add(timer);
  }

  /** The pending timers that are the scope's own. */
  of(scope: TrackedScope): VirtualTimer[] {
    const { shared, queue } = this.#clock;
    const timers = shared
      ? [...(this.#timers.get(testOf(scope)) ?? [])]
      : queue.all().sort((a, b) => a.serial - b.serial);
    return timers.filter((timer) => timer.isPending && timer.scope?.owner === scope);
  }

  /** Fires the scope's one-shot timers and waits for its real work, until neither sets off the other. */
  async runOut(scope: TrackedScope, plan: RunOutPlan): Promise<void> {
    const { deadline, settleWork } = plan;
    const clock = this.#clock;
    const allowance = FURTHER_TIMERS + 10 * this.of(scope).length;
    const run: Run = { ...plan, lastSerial: clock.armings, allowance, farAllowance: FURTHER_FAR_TIMERS, parked: [] };
    this.#runs.set(scope, run);
    clock.renewTraces();
    const lastDue = (): number =>
      clock.isRunning && natives.now() < deadline + clock.quietWindow
        ? this.of(scope).reduce((last, timer) => (isLeftToFire(timer, run) ? Math.max(last, timer.due) : last), -1)
        : -1;
    do {
      for (let due = lastDue(); due >= 0; due = lastDue()) await clock.advanceTo(due, deadline + clock.quietWindow);
      await settleWork();
    } while (lastDue() >= 0);
    this.#runs.delete(scope);
    // An `afterEach` hook may wait for them, or clear them.
    for (const timer of run.parked) if (timer.isPending) clock.arm(timer, timer.delay);
  }

  /** Sets a timer that is due aside, if its body has ended and it is not one to run out. */
  park(timer: VirtualTimer): boolean {
    const run = this.#runs.size > 0 && timer.scope ? this.#runs.get(timer.scope.owner) : undefined;
    if (!run || !timer.scope) return false;
    if (!isLeftToFire(timer, run)) {
      this.#timers.get(testOf(timer.scope))?.delete(timer);
      return run.parked.push(timer) > 0;
    }
    if (timer.serial > run.lastSerial) run[allowanceFor(timer, run)]--;
    return false;
  }
}

function testOf(scope: TrackedScope): TrackedScope {
  return scope.parent ? testOf(scope.parent) : scope;
}

function isLeftToFire(timer: VirtualTimer, run: Run): boolean {
  if (!isAwaitable(timer) || run.spares(timer)) return false;
  return timer.serial <= run.lastSerial || run[allowanceFor(timer, run)] > 0;
}

function allowanceFor({ due }: VirtualTimer, { horizon = Infinity }: Run): 'allowance' | 'farAllowance' {
  return due > horizon ? 'farAllowance' : 'allowance';
}
