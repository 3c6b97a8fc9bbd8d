import { Math, Promise, Set } from '../../runtime/builtins.js';
import type { Callable } from '../../runtime/call-sites.js';
import type { Location } from '../../runtime/frames.js';
import { LONGEST_TIMER } from '../../runtime/natives.js';
import { captureTrace, type Trace } from '../../runtime/traces.js';
import { openScopes, type Scope, type ScopeClock } from '../../scope/scope.js';
import { settleScale } from '../../scope/settle.js';
import { realReadings } from '../forwarders/readings.js';
import { startMonitor, stopMonitor, unwatched, wasWokenByRunner } from '../io/monitor.js';
import { noteRealTimer } from '../io/real-timers.js';
import { Surroundings } from '../io/surroundings.js';
import { Dial } from './dial.js';
import { Driver } from './driver.js';
import { Leftovers } from './leftovers.js';
import { type Timeout, timeoutClass } from './node-timeout.js';
import { TimerQueue } from './queue.js';
import { type Pending, timedOut } from './reports.js';
import { encloses, runningClocks, scopeInForce } from './running.js';
import { VirtualTimer } from './timer.js';
import { Waits } from './waits.js';

/** Stacks are dear, so only the first timers of each part of a test are traced, and then one in so many. */
const TRACE_BUDGET = 200;
const TRACE_EVERY = 1009;

/** The test that a clock belongs to. */
export interface ClockOwner {
  readonly scope: Scope;
  readonly realm: typeof globalThis;
  site(): Location | undefined;
  isInBody(): boolean;
  fail(error: Error): void;
}

export interface ClockOptions {
  readonly owner: ClockOwner;
  /** The clock of the test that the owner runs inside. */
  readonly outer: VirtualClock | undefined;
  readonly isManual: boolean;
  readonly now: number | undefined;
}

/** One test's clock: its time, its timers and what holds it. The driver moves it. */
export class VirtualClock implements ScopeClock {
  readonly owner: ClockOwner;
  readonly outer: VirtualClock | undefined;
  readonly isManual: boolean;
  /** In real milliseconds. */
  readonly quietWindow: number;
  readonly time: Dial;
  readonly queue = new TimerQueue();
  readonly holds = new Set<Pending>();
  readonly leftovers: Leftovers = new Leftovers(this);
  readonly waits: Waits = new Waits(this);
  readonly surroundings: Surroundings;
  readonly driver: Driver;
  isRunning = true;
  armings = 0;
  #tracesLeft = TRACE_BUDGET;

  constructor({ owner, outer, isManual, now }: ClockOptions) {
    timeoutClass();
    this.owner = owner;
    this.outer = outer;
    this.isManual = isManual;
    this.quietWindow = owner.scope.settings.quietWindow * settleScale();
    const start = outer
      ? { date: outer.time.date(), performance: outer.time.performance(), hrtime: outer.time.hrtime() }
      : realReadings();
    this.time = new Dial({ ...start, date: now ?? start.date }, !isManual);
    this.surroundings = new Surroundings(this);
    this.driver = new Driver(this);
    if (runningClocks.push(this) === 1) startMonitor();
    this.driver.wake();
  }

  now(): number {
    return this.time.elapsed;
  }

  schedule(callback: () => void, delay: number): () => void {
    if (delay === Infinity) return () => {};
    const handle = unwatched(
      () => new (timeoutClass())(callback, Math.min(Math.max(1, delay), LONGEST_TIMER), undefined, false, true),
    );
    const timer = new VirtualTimer(this, handle, scopeInForce(), this.trace(this.schedule));
    this.arm(timer, (timer.delay = Math.max(1, Math.ceil(delay))));
    return () => timer.drop();
  }

  /** Takes over the firing of `handle`. */
  adopt(handle: Timeout, scope: Scope | undefined, origin: Trace | undefined): VirtualTimer {
    const timer = new VirtualTimer(this, handle, scope, origin);
    this.arm(timer, timer.delay);
    return timer;
  }

  arm(timer: VirtualTimer, delay: number): void {
    if (!this.isRunning) return this.#abandon(timer);
    timer.due = this.time.elapsed + delay;
    timer.serial = ++this.armings;
    this.queue.add(timer);
    this.driver.wake();
  }

  /** Records where a timer is being started, if this is one of those that are traced. */
  trace(above: Callable): Trace | undefined {
    const isTraced =
      this.#tracesLeft-- > 0 ||
      this.armings % TRACE_EVERY === 0 ||
      this.driver.isNearLimit ||
      this.leftovers.isNearBound;
    return isTraced ? captureTrace(above, 16) : undefined;
  }

  renewTraces(): void {
    this.#tracesLeft = TRACE_BUDGET;
  }

  advance(delay: number): Promise<void> {
    return this.advanceTo(this.time.elapsed + delay, Infinity);
  }

  /** Fires the timers that are due by `time`. It gives up if real work holds the clock at the real time `deadline`. */
  advanceTo(time: number, deadline: number): Promise<void> {
    return new Promise((resolve) => this.driver.addGoal({ time, deadline, resolve }));
  }

  /** Keeps the clock from jumping by itself until the function that it returns is called. */
  hold(origin: Trace | undefined): () => void {
    const hold = { name: 'a hold on the clock', origin };
    this.holds.add(hold);
    this.driver.wake();
    return () => {
      this.holds.delete(hold);
      this.driver.wake();
    };
  }

  pending(): VirtualTimer[] {
    return this.queue.all().sort((a, b) => a.due - b.due || a.serial - b.serial);
  }

  /** Whether another test is still at work, and so might settle a promise that this one waits for. */
  hasCompany(): boolean {
    return (
      runningClocks.some((other) => other !== this && (other.outer === this || !other.driver.isIdle)) ||
      [...openScopes].some((scope) => !scope.clock && !encloses(scope, this.owner.scope))
    );
  }

  /** An error that lists what is pending, if it is one of the runner's timers that has just ended the test. */
  explainTimeout(): Error | undefined {
    return wasWokenByRunner() ? timedOut(this, [...this.holds, ...this.surroundings.pending()]) : undefined;
  }

  stop(): void {
    if (!this.isRunning) return;
    this.isRunning = false;
    this.driver.stop();
    this.waits.stop();
    runningClocks.splice(runningClocks.indexOf(this), 1);
    for (let timer; (timer = this.queue.peek()); this.queue.shift()) this.#abandon(timer);
    if (runningClocks.length === 0) stopMonitor();
    for (const other of runningClocks) other.driver.wake();
  }

  #abandon(timer: VirtualTimer): void {
    if (!timer.outlivesClock) return timer.drop();
    timer.release();
    if (!timer.isReferenced) noteRealTimer(timer.handle, undefined, undefined, timer.delay <= this.quietWindow / 10);
  }
}
