import type { Trace } from '../../platform/index.js';
import type { Settings } from '../../scope/index.js';
import type { ExactTime } from '../../time/time-source.js';
import type { Job, RealWork } from './real-work.js';
import type { TimerStore } from './store.js';
import type { VirtualTimer } from './timer.js';

/** The test or the run that a clock belongs to. */
export interface ClockOwner {
  /** The call that started it. */
  readonly trace: Trace;
  isInBody(): boolean;
  fail(error: Error): void;
  /** Told of what a timer's callback has thrown. */
  onThrow(error: unknown, origin: Trace | undefined): void;
}

/** A clock, as far as its driver and its reports know it. */
export interface DrivenClock {
  readonly owner: ClockOwner;
  readonly settings: Settings;
  readonly time: ExactTime;
  readonly store: TimerStore<VirtualTimer>;
  readonly realWork: RealWork;
  /** The calls of `clock.hold` that are under way. */
  readonly blocks: ReadonlySet<Pick<Job, 'name' | 'origin'>>;
  readonly isManual: boolean;
  readonly isRunning: boolean;
  readonly isSuspended: boolean;
  readonly events: number;
  nextTimer(): VirtualTimer | undefined;
  pending(): VirtualTimer[];
}
