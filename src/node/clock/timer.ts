import { Math } from '../../platform/builtins.js';
import { createStamp, type Trace } from '../../platform/index.js';
import type { ClockTimer, TestClock } from '../../scope/index.js';
import { formatDuration } from '../../time/duration.js';
import type { TrackedScope } from '../scope/tracked-scope.js';
import { inFlight } from '../work/index.js';
import type { Origin } from '../work/job.js';
import { callBack, refreshOnRealTime, retire, type Timeout } from './node-timeout.js';

/** A virtual clock, as far as its timers know it. */
export interface TimerClock extends Pick<TestClock, 'now' | 'shared' | 'isRunning'> {
  readonly realm: typeof globalThis;
  arm(timer: VirtualTimer, delay: number): void;
  adopt(handle: Timeout, scope: TrackedScope | undefined, origin: Trace | undefined, delay?: number): VirtualTimer;
}

const armings = createStamp<VirtualTimer | undefined>();

/** The last time that `handle` was put on a virtual clock, unless it has gone back to real time since. */
export function armingOf(handle: object): VirtualTimer | undefined {
  return armings.get(handle);
}

/** Whether it keeps the process alive until it has fired, and no longer. */
export function isAwaitable({ isReferenced, isInterval }: VirtualTimer): boolean {
  return isReferenced && !isInterval;
}

/** One arming of a `Timeout` on a virtual clock. */
export class VirtualTimer implements ClockTimer {
  readonly clock: TimerClock;
  readonly handle: Timeout;
  /** There is none for a timer that is not a test's own. */
  readonly scope: TrackedScope | undefined;
  readonly #origin: Origin | undefined;
  /** Whether it goes back to real time when the clock stops, rather than being dropped. */
  readonly outlivesClock: boolean;
  /** Whether it may serve later tests too, and so joins the next clock that starts. */
  outlivesTest = false;
  /** Whether it is whenready's own: patience, a time limit or a pause between two attempts. */
  isOurs = false;
  isInterval: boolean;
  delay: number;
  due = 0;
  /** Counts the clock's armings. */
  serial = 0;
  #hasEnded = false;

  constructor(clock: TimerClock, handle: Timeout, scope: TrackedScope | undefined, origin: Origin | undefined) {
    this.clock = clock;
    this.handle = handle;
    this.scope = scope;
    this.#origin = origin;
    this.outlivesClock = scope === undefined || clock.shared !== undefined;
    this.isInterval = Boolean(handle._repeat);
    this.delay = Math.trunc(handle._idleTimeout);
    armings.set(handle, this);
    if (scope && origin) inFlight.setOrigin(handle, scope, origin);
  }

  get origin(): Origin | undefined {
    return this.#origin ?? inFlight.originOf(this.handle);
  }

  get name(): string {
    return `${this.isInterval ? 'an interval' : 'a timer'} of ${formatDuration(this.delay)}`;
  }

  get isTests(): boolean {
    return this.scope !== undefined && !this.isOurs;
  }

  get isReferenced(): boolean {
    return this.handle.hasRef();
  }

  /** False once it has fired for the last time, been cleared, or been replaced by a refresh. */
  get isPending(): boolean {
    return !this.#hasEnded && !this.handle._destroyed && armings.get(this.handle) === this;
  }

  fire(): void {
    const { handle, clock } = this;
    if (!handle._onTimeout) return this.drop();
    const firedAt = clock.now();
    callBack(handle);
    if (!this.isPending) return this.forget();
    // The time that the callback took counts towards the next round.
    if (handle._repeat) clock.arm(this, Math.max(1, Math.trunc(handle._repeat) - (clock.now() - firedAt)));
    else this.drop();
  }

  /** Keeps the timer from firing, unless it is refreshed: a library may have one for all its work, in any test. */
  drop(): void {
    this.#hasEnded = true;
    retire(this.handle);
    this.forget();
  }

  /** For one that has ended. A pooled socket may keep its handle, and a shared clock leads to its whole file. */
  forget(): void {
    if (this.clock.shared && armings.get(this.handle) === this) armings.set(this.handle, undefined);
  }

  /** Puts the timer back on real time, where it fires after `delay`. */
  release(delay: number): void {
    armings.set(this.handle, undefined);
    refreshOnRealTime(this.handle, delay);
  }
}
