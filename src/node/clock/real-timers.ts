// Timers that stay real beside a virtual clock: those from before the test, and those from a reference taken early.
import { WeakRef } from '../../platform/builtins.js';
import { createStamp, threadSingleton, type Trace } from '../../platform/index.js';
import type { TrackedScope } from '../scope/tracked-scope.js';
import { TimerJob } from '../work/timers.js';
import { Work } from '../work/work.js';
import type { Timeout } from './node-timeout.js';
import { armingOf } from './timer.js';

export class RealTimer extends TimerJob {
  /** Whether a clock should wait until it has fired. */
  readonly blocks: boolean;
  /** Weak, since a note is kept until the next sweep. The timer's own context has the link for as long as it matters. */
  readonly #link: WeakRef<TrackedScope['link']> | undefined;

  constructor(handle: Timeout, scope: TrackedScope | undefined, origin: Trace | undefined, blocks: boolean) {
    super(handle, origin);
    this.#link = scope && new WeakRef(scope.link);
    this.blocks = blocks && !handle._repeat;
  }

  get scope(): TrackedScope | undefined {
    return this.#link?.deref()?.owner;
  }

  override get name(): string {
    return `a real ${this.noun}`;
  }

  /** False once it has been noted again, or moved to a virtual clock. */
  get isCurrent(): boolean {
    const handle = this.timer.deref();
    return handle !== undefined && notes.get(handle) === this && !armingOf(handle)?.clock.isRunning;
  }
}

const notes = createStamp<RealTimer>();
const noted = threadSingleton('real-timers', () => new Work());

export function noteRealTimer(
  handle: Timeout,
  scope: TrackedScope | undefined,
  origin: Trace | undefined,
  blocks: boolean,
): void {
  if (typeof handle !== 'object') return;
  const timer = new RealTimer(handle, scope, origin, blocks);
  notes.set(handle, timer);
  noted.add(timer);
}

export function forgetEndedTimers(): void {
  noted.pending();
}

export function isNotedRealTimer(handle: object): boolean {
  return notes.get(handle) !== undefined;
}

/** Those that are pending, and either keep the process alive or block a clock. */
export function realTimers(): RealTimer[] {
  return (noted.pending() as RealTimer[]).filter((timer) => timer.isCurrent && (timer.isReferenced || timer.blocks));
}
