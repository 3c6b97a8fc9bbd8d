// The virtual clock. Begin here, with its state. `store.ts` keeps its timers, `driver.ts` moves it, and `real-work.ts` says
// when real work forbids that.
import { Math, Promise, Set } from '../../platform/builtins.js';
import { type Callable, captureTrace, type Trace } from '../../platform/index.js';
import type { Settings, TestClock } from '../../scope/index.js';
import { ExactTime, type TimeReadings } from '../../time/time-source.js';
import { natives, scheduleInSteps } from '../builtins.js';
import { Driver } from './driver.js';
import type { ClockOwner, DrivenClock } from './driven-clock.js';
import type { Job, RealWork } from './real-work.js';
import { TimerStore } from './store.js';
import { type TimerClock, type TimerRequest, VirtualTimer } from './timer.js';

/** Capturing a stack is slow, so only the first timers of each part of a test are traced, and the last before the limit. */
const TRACE_BUDGET = 200;

const realTime: TimeReadings = {
  date: natives.date,
  performance: natives.now,
  performanceAt: (time) => time,
  // Only what a clock adds to this is used.
  hrtime: () => 0n,
};

export interface ClockOptions {
  readonly owner: ClockOwner;
  readonly settings: Settings;
  readonly realWork: RealWork;
  /** The clock of the test that the owner runs inside. */
  readonly outer: WebClock | undefined;
  readonly isManual: boolean;
  readonly now: number | undefined;
}

export class WebClock implements TestClock, TimerClock, DrivenClock {
  readonly owner: ClockOwner;
  readonly settings: Settings;
  readonly realWork: RealWork;
  readonly outer: WebClock | undefined;
  readonly isManual: boolean;
  readonly time: ExactTime;
  readonly store = new TimerStore<VirtualTimer>();
  readonly blocks = new Set<Pick<Job, 'name' | 'origin'>>();
  isRunning = true;
  armings = 0;
  /** While leftovers are run out: sets a timer aside if it is not one of them. */
  setsAside: ((timer: VirtualTimer) => boolean) | undefined;
  readonly #driver: Driver;
  readonly #suspensions = new Set<() => boolean>();
  #tracesLeft = TRACE_BUDGET;

  constructor({ owner, settings, realWork, outer, isManual, now }: ClockOptions) {
    this.owner = owner;
    this.settings = settings;
    this.realWork = realWork;
    this.outer = outer;
    this.isManual = isManual;
    this.time = new ExactTime(outer?.time ?? realTime, now, !isManual);
    this.#driver = new Driver(this);
    realWork.onChange = (hasEnded) => (hasEnded ? this.#driver.catchUpAndStand() : this.#driver.wake());
    this.#driver.wake();
  }

  /** Whether it has nothing to do and nothing to wait for. */
  get isIdle(): boolean {
    return this.#driver.isIdle;
  }

  get isSuspended(): boolean {
    return this.#suspensions.size > 0 && [...this.#suspensions].some((isLifted) => !isLifted());
  }

  /** How many timers have fired, and how many jobs have ended. */
  get events(): number {
    return this.#driver.fired + this.realWork.endings;
  }

  now(): number {
    return this.time.elapsed;
  }

  /** Starts a timer for the caller of `above`. */
  start(request: TimerRequest, above: Callable): VirtualTimer {
    const isTraced = this.#tracesLeft-- > 0 || this.#driver.isNearLimit;
    return new VirtualTimer(this, request, isTraced ? captureTrace(above) : undefined);
  }

  schedule(callback: () => void, delay: number): () => void {
    if (delay === Infinity) return () => {};
    const startStep = (callback: () => void, delay: number): (() => void) => {
      const timer = this.start({ kind: 'timeout', delay, callback, isOurs: true }, this.schedule);
      return () => timer.clear();
    };
    return scheduleInSteps(startStep, callback, Math.max(1, delay));
  }

  onArm(): number {
    this.#driver.wake();
    return ++this.armings;
  }

  onThrow(error: unknown, origin: Trace | undefined): void {
    this.owner.onThrow(error, origin);
  }

  renewTraces(): void {
    this.#tracesLeft = TRACE_BUDGET;
  }

  setDate(date: number): void {
    this.time.setDate(date);
  }

  nextTimer(): VirtualTimer | undefined {
    let timer = this.store.peek();
    while (timer && this.setsAside?.(timer)) timer = this.store.peek();
    return timer;
  }

  pending(): VirtualTimer[] {
    return this.store.all().sort((a, b) => a.due - b.due || a.serial - b.serial);
  }

  advanceTo(time: number): Promise<void> {
    return new Promise((resolve) => this.#driver.addGoal({ time, resolve }));
  }

  block(origin: Trace | undefined): () => void {
    const block = { name: 'a hold on the clock', origin };
    this.blocks.add(block);
    return () => {
      this.blocks.delete(block);
      this.realWork.noteEnding();
    };
  }

  /** Stops time for a run inside its test, except while that `isLifted`. Gives the function that ends this. */
  suspend(isLifted: () => boolean): () => void {
    this.#suspensions.add(isLifted);
    this.time.stand();
    return () => {
      this.#suspensions.delete(isLifted);
      this.#driver.wake();
    };
  }

  /** Frames, idle callbacks and `unref()`'d timers may serve later tests too, so they go back to real time. */
  stop(): void {
    if (!this.isRunning) return;
    this.isRunning = false;
    this.realWork.onChange = undefined;
    for (const timer of this.store.all()) {
      const { kind } = timer.request;
      if (kind === 'frame' || kind === 'idle' || !timer.isReferenced) timer.moveToRealTime(timer.due - this.now());
      else timer.clear();
    }
    this.#driver.stop();
  }
}
