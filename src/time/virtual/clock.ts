// The virtual clock. Begin here, with its state. `driver.ts` moves it, and `surroundings.ts` says when real work
// forbids that.
import { Math, Promise, Set } from '../../runtime/builtins.js';
import { type Callable, captureTrace, type Location, LONGEST_TIMER, natives, type Trace } from '../../runtime/index.js';
import { openScope, type Scope, type ScopeClock, type SharedClock } from '../../scope/scope.js';
import type { Settings } from '../../scope/settings.js';
import { settleScale } from '../../scope/settle.js';
import type { Job } from '../../work/job.js';
import { carryOver } from './carried-timers.js';
import { type Dial, ExactDial, RunningDial } from './dial.js';
import { Leftovers } from './leftovers.js';
import { type Timeout, timeoutClass } from './node-timeout.js';
import { unwatched } from './own-work.js';
import { TimerQueue } from './queue.js';
import { noteRealTimer } from './real-timers.js';
import { Surroundings } from './surroundings.js';
import { addSurvivor, delayOfSurvivor, replaceSurvivor } from './survivors.js';
import { VirtualTimer } from './timer.js';

/** Capturing a stack is slow, so only the first timers of each part of a test are traced, and then one in so many. */
const TRACE_BUDGET = 200;
const TRACE_EVERY = 1009;

/** The test that a clock belongs to. */
export interface ClockOwner {
  readonly scope: Scope;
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

/** One clock: its time, its timers and what holds it. The driver moves it. */
export class VirtualClock implements ScopeClock {
  readonly owner: ClockOwner | undefined;
  readonly shared: SharedClock | undefined;
  readonly realm: typeof globalThis;
  readonly settings: Settings;
  readonly outer: VirtualClock | undefined;
  readonly isManual: boolean;
  /** In real milliseconds. */
  readonly quietWindow: number;
  readonly time: Dial;
  readonly queue = new TimerQueue();
  readonly holds = new Set<Pick<Job, 'name' | 'origin'>>();
  readonly leftovers: Leftovers = new Leftovers(this);
  readonly surroundings: Surroundings;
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
    const running = new RunningDial();
    this.time = owner ? new ExactDial(outer?.time ?? running, now, !isManual) : running;
    const skip = (delay: number): Promise<void> => this.advanceTo(this.now() + delay, natives.now() + 1);
    this.shared = owner ? undefined : { skipped: () => running.skipped, skip };
    this.surroundings = new Surroundings(owner?.scope, this.quietWindow);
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
  adopt(handle: Timeout, scope: Scope | undefined, origin: Trace | undefined, delay?: number): VirtualTimer {
    const timer = new VirtualTimer(this, handle, scope, origin);
    if (scope && timer.isInterval) replaceSurvivor(timer);
    this.arm(timer, delay ?? timer.delay);
    return timer;
  }

  arm(timer: VirtualTimer, delay: number): void {
    const { elapsed } = this.time;
    timer.due =
      elapsed + (timer.servesAll && !timer.scope && !this.shared ? delayOfSurvivor(timer, delay, elapsed) : delay);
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

  /** The timers, soonest first, but for those that earlier tests have left. */
  pending(): VirtualTimer[] {
    return this.queue
      .all()
      .filter(({ scope, servesAll }) => scope ?? !servesAll)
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
    if (!timer.outlivesClock && !timer.servesAll) return timer.drop();
    const delay = Math.max(1, Math.min(Math.ceil(timer.due - this.now()), timer.delay, LONGEST_TIMER));
    timer.release(delay);
    if (this.shared) return carryOver(timer.handle, delay);
    if (timer.servesAll) addSurvivor(timer, delay);
    if (!timer.isReferenced) noteRealTimer(timer.handle, undefined, undefined, delay <= this.quietWindow / 10);
  }
}
