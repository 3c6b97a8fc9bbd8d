// The virtual clock. Begin here, with its state. `driver.ts` moves it, and `real-work.ts` says when real work
// forbids that.
import { Math, Promise, Set } from '../../platform/builtins.js';
import type { Callable, Location, Trace } from '../../platform/index.js';
import type { Settings, SharedClock, TestClock } from '../../scope/index.js';
import { ExactTime, type TimeSource } from '../../time/time-source.js';
import { captureTrace, LONGEST_TIMER, natives } from '../index.js';
import { settleScale } from '../scope/settle.js';
import { openScope, type TrackedScope } from '../scope/tracked-scope.js';
import type { Job } from '../work/job.js';
import { carryOver } from './carried-timers.js';
import { Leftovers } from './leftovers.js';
import { type Timeout, timeoutClass } from './node-timeout.js';
import { unwatched } from './own-work.js';
import { TimerQueue } from './queue.js';
import { noteRealTimer } from './real-timers.js';
import { RealWork } from './real-work.js';
import { RunningTime } from './running-time.js';
import { addSurvivor, delayOfSurvivor, replaceSurvivor } from './survivors.js';
import { VirtualTimer } from './timer.js';

/** Capturing a stack is slow, so only the first timers of each part of a test are traced, and then one in so many. */
const TRACE_BUDGET = 200;
const TRACE_EVERY = 4999;

/** The test that a clock belongs to. */
export interface ClockOwner {
  readonly scope: TrackedScope;
  site(): Location | undefined;
  isInBody(): boolean;
  fail(error: Error): void;
}

export interface ClockOptions {
  /** A clock with no owner is shared by the tests of a file, and fails none of them. */
  readonly owner: ClockOwner | undefined;
  readonly realm: typeof globalThis;
  readonly settings: Settings;
  /** The clock of the test that the owner runs inside. */
  readonly outer: VirtualClock | undefined;
  readonly isManual: boolean;
  readonly now: number | undefined;
}

/** A time to which the clock has been told to move. */
export interface Goal {
  readonly time: number;
  readonly deadline: number;
  resolve(): void;
}

/** What moves a clock. See `Driver`. */
export interface ClockDriver {
  readonly isIdle: boolean;
  readonly isNearLimit: boolean;
  addGoal(goal: Goal): void;
  /** Says that there is something new for the clock itself to do. */
  wake(): void;
  /** Has the driver look around after the next poll for I/O. */
  look(): void;
  /** Says that real work has started or called back. */
  hear(isIo: boolean): void;
  /** Says that a timer has been set for the time `due`. */
  expect(due: number): void;
  /** Has the timers that fire count from 0 again. */
  renewLimit(): void;
  /** Brings a flowing clock up to date, before real work calls back. */
  catchUp(): void;
  dropOwnTimers(): void;
  stop(): void;
}

/** One clock: its time, its timers and what blocks it. The driver moves it. */
export class VirtualClock implements TestClock {
  readonly owner: ClockOwner | undefined;
  readonly shared: SharedClock | undefined;
  readonly realm: typeof globalThis;
  readonly settings: Settings;
  readonly outer: VirtualClock | undefined;
  readonly isManual: boolean;
  /** In real milliseconds. */
  readonly quietWindow: number;
  readonly time: TimeSource;
  readonly queue = new TimerQueue();
  readonly blocks = new Set<Pick<Job, 'name' | 'origin'>>();
  readonly leftovers: Leftovers = new Leftovers(this);
  readonly realWork: RealWork;
  readonly driver: ClockDriver;
  isRunning = true;
  armings = 0;
  #tracesLeft = TRACE_BUDGET;

  constructor(
    { owner, realm, settings, outer, isManual, now }: ClockOptions,
    drive: (clock: VirtualClock) => ClockDriver,
  ) {
    this.owner = owner;
    this.realm = realm;
    this.settings = settings;
    this.outer = outer;
    this.isManual = isManual;
    this.quietWindow = settings.quietWindow * settleScale();
    const running = new RunningTime();
    this.time = owner ? new ExactTime(outer?.time ?? running, now, !isManual) : running;
    const skip = (delay: number): Promise<void> => this.advanceTo(this.now() + delay, natives.now() + 1);
    this.shared = owner ? undefined : { skipped: () => running.skipped, skip };
    this.realWork = new RealWork(owner?.scope, this.quietWindow);
    this.driver = drive(this);
  }

  now(): number {
    return this.time.elapsed;
  }

  schedule(callback: () => void, delay: number): () => void {
    if (delay === Infinity) return () => {};
    const handle = unwatched(
      () => new (timeoutClass())(callback, Math.min(Math.max(1, delay), LONGEST_TIMER), undefined, false, true),
    );
    const timer = new VirtualTimer(this, handle, openScope(), this.trace(this.schedule));
    timer.isOurs = true;
    this.arm(timer, (timer.delay = Math.max(1, Math.ceil(delay))));
    return () => timer.drop();
  }

  /** Takes over the firing of `handle`. */
  adopt(handle: Timeout, scope: TrackedScope | undefined, origin: Trace | undefined, delay?: number): VirtualTimer {
    const timer = new VirtualTimer(this, handle, scope, origin);
    if (scope && timer.isInterval) replaceSurvivor(timer);
    this.arm(timer, delay ?? timer.delay);
    return timer;
  }

  arm(timer: VirtualTimer, delay: number): void {
    const { elapsed } = this.time;
    timer.due =
      elapsed + (timer.outlivesTest && !timer.scope && !this.shared ? delayOfSurvivor(timer, delay, elapsed) : delay);
    if (!this.isRunning) return this.#abandon(timer);
    timer.serial = ++this.armings;
    this.queue.add(timer);
    this.leftovers.note(timer);
    this.driver.expect(timer.due);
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

  setDate(date: number): void {
    this.time.setDate(date);
  }

  nextTimer(): VirtualTimer | undefined {
    return this.queue.peek();
  }

  advanceTo(time: number, deadline = Infinity): Promise<void> {
    return new Promise((resolve) => this.driver.addGoal({ time, deadline, resolve }));
  }

  block(origin: Trace | undefined): () => void {
    const block = { name: 'a hold on the clock', origin };
    this.blocks.add(block);
    this.driver.wake();
    return () => {
      this.blocks.delete(block);
      this.driver.wake();
    };
  }

  pending(): VirtualTimer[] {
    return this.queue
      .all()
      .filter(({ scope, outlivesTest }) => scope ?? !outlivesTest)
      .sort((a, b) => a.due - b.due || a.serial - b.serial);
  }

  stop(): void {
    if (!this.isRunning) return;
    this.isRunning = false;
    this.driver.dropOwnTimers();
    for (let timer; (timer = this.queue.peek()); this.queue.shift()) this.#abandon(timer);
    this.driver.stop();
  }

  #abandon(timer: VirtualTimer): void {
    if (!timer.outlivesClock && !timer.outlivesTest) return timer.drop();
    const delay = Math.max(1, Math.min(Math.ceil(timer.due - this.now()), timer.delay, LONGEST_TIMER));
    timer.release(delay);
    if (this.shared) return carryOver(timer.handle, delay);
    if (timer.outlivesTest) addSurvivor(timer, delay);
    if (!timer.isReferenced) noteRealTimer(timer.handle, undefined, undefined, delay <= this.quietWindow / 10);
  }
}
