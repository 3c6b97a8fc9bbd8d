import { WeakRef } from '../../platform/builtins.js';
import type { Trace } from '../../platform/index.js';
import { natives } from '../index.js';
import type { Job, Outlook } from './job.js';
import { watching } from './resources.js';

/** The fields of Node's `Timeout` and `Immediate` that tell whether one is pending. */
export interface TimerInternals {
  readonly _destroyed: boolean;
  readonly _idleTimeout?: number;
  readonly _repeat?: number | null;
  hasRef(): boolean;
}

/** A timeout, an interval or an immediate. */
export class TimerJob implements Job {
  readonly origin: Trace | undefined;
  readonly kind: 'timeout' | 'interval' | 'immediate';
  readonly started: number = natives.now();
  protected readonly timer: WeakRef<TimerInternals>;
  readonly #delay: number;

  constructor(timer: TimerInternals, origin: Trace | undefined) {
    this.origin = origin;
    this.kind = timer._idleTimeout === undefined ? 'immediate' : timer._repeat ? 'interval' : 'timeout';
    this.timer = new WeakRef(timer);
    this.#delay = timer._idleTimeout ?? 0;
  }

  get name(): string {
    return this.kind === 'immediate' ? 'an immediate' : `${this.kind === 'interval' ? 'an' : 'a'} ${this.noun}`;
  }

  protected get noun(): string {
    return `${this.kind === 'interval' ? 'interval' : 'timer'} of ${this.#delay} ms`;
  }

  get isReferenced(): boolean {
    return this.timer.deref()?.hasRef() === true;
  }

  /** When the timer first fires. A `refresh()` may have put that off, which only makes a wait end at its limit. */
  get due(): number {
    const timer = this.timer.deref();
    return (timer && watching.watcher?.dueOf(timer)) ?? this.started + this.#delay;
  }

  outlook(): Outlook {
    const timer = this.timer.deref();
    if (!timer || timer._destroyed) return 'done';
    if (timer._repeat || !timer.hasRef()) return 'open';
    return this.kind === 'immediate' ? 'busy' : this.due;
  }
}
