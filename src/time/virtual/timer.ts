import { AsyncResource, Math } from '../../runtime/builtins.js';
import { createStamp, type Trace } from '../../runtime/index.js';
import type { Scope, ScopeClock } from '../../scope/scope.js';
import { inFlight } from '../../work/index.js';
import type { Origin } from '../../work/job.js';
import { formatDuration } from '../duration.js';
import { refreshOnRealTime, retire, type Timeout } from './node-timeout.js';

export const VIRTUAL_TIMER = 'whenready.Timer';

/** A virtual clock, as far as its timers know it. */
export interface TimerClock extends ScopeClock {
  readonly isRunning: boolean;
  readonly realm: typeof globalThis;
  arm(timer: VirtualTimer, delay: number): void;
  adopt(handle: Timeout, scope: Scope | undefined, origin: Trace | undefined, delay?: number): VirtualTimer;
}

const armings = createStamp<VirtualTimer | undefined>();

/** The last time that `handle` was put on a virtual clock, unless it has gone back to real time since. */
export function armingOf(handle: object): VirtualTimer | undefined {
  return armings.get(handle);
}

/** One arming of a `Timeout` on a virtual clock, with the async context in which it is to fire. */
export class VirtualTimer extends AsyncResource {
  readonly clock: TimerClock;
  readonly handle: Timeout;
  /** There is none for a timer that is not a test's own. */
  readonly scope: Scope | undefined;
  readonly #origin: Origin | undefined;
  /** Whether it goes back to real time when the clock stops, rather than being dropped. */
  readonly outlivesClock: boolean;
  /** Whether it may serve later tests too, and so joins the next clock that starts. */
  servesAll = false;
  /** Whether it is whenready's own: patience, a time limit or a pause between two attempts. */
  isOurs = false;
  isInterval: boolean;
  delay: number;
  due = 0;
  /** Counts the clock's armings. */
  serial = 0;

  constructor(clock: TimerClock, handle: Timeout, scope: Scope | undefined, origin: Origin | undefined) {
    super(VIRTUAL_TIMER, { requireManualDestroy: true });
    this.clock = clock;
    this.handle = handle;
    this.scope = scope;
    this.#origin = origin;
    this.outlivesClock = scope === undefined || clock.shared !== undefined;
    this.isInterval = Boolean(handle._repeat);
    this.delay = Math.trunc(handle._idleTimeout);
    armings.set(handle, this);
    if (scope && origin) inFlight.setOrigin(this, scope, origin);
  }

  get origin(): Origin | undefined {
    return this.#origin ?? inFlight.originOf(this.handle);
  }

  get name(): string {
    return `${this.isInterval ? 'an interval' : 'a timer'} of ${formatDuration(this.delay)}`;
  }

  get isReferenced(): boolean {
    return this.handle.hasRef();
  }

  /** False once it has fired for the last time, been cleared, or been replaced by a refresh. */
  get isPending(): boolean {
    return !this.handle._destroyed && armings.get(this.handle) === this;
  }

  /** Calls back, and throws what the callback throws. */
  fire(): void {
    const { handle } = this;
    if (this.clock.shared) inFlight.standIn(this, handle);
    try {
      this.runInAsyncScope(handle._onTimeout, handle, ...(handle._timerArgs ?? []));
    } finally {
      if (this.isPending && handle._repeat) this.clock.arm(this, Math.trunc(handle._repeat));
      else if (this.isPending) retire(handle);
    }
  }

  /** Keeps the timer from firing, unless it is refreshed: a library may have one for all its work, in any test. */
  drop(): void {
    retire(this.handle);
  }

  /** Puts the timer back on real time, where it fires after `delay`. */
  release(delay: number): void {
    armings.set(this.handle, undefined);
    refreshOnRealTime(this.handle, delay);
  }
}
