// Which callback of the event loop is running. Its ticks and microtasks count as part of it.
import { AsyncResource } from '../builtins.js';
import type { Job } from './job.js';
import type { Owner } from './work.js';

export type LoopPhase = 'timers' | 'poll' | 'check';

const running: {
  /** Unknown until the first callback after callbacks began to be tracked. */
  phase?: LoopPhase;
  /** The owner whose body has led to this callback by itself, through timers and tasks. A peer answers to anyone. */
  leftBy?: Owner['link'] | undefined;
  count: number;
} = { count: 0 };

/** What is known of a resource that is about to call back. */
export interface Source {
  readonly link?: Owner['link'] | undefined;
  readonly job?: Job | undefined;
  /** Whether its owner would have started it without any teardown. */
  readonly isOfBody?: boolean;
}

export function noteCallbackOf(resource: object, tracked: Source | undefined): void {
  const isNested = resource instanceof AsyncResource || ('callback' in resource && 'args' in resource);
  if (!isNested) running.count++;
  if (!isNested) running.phase = '_onTimeout' in resource ? 'timers' : '_onImmediate' in resource ? 'check' : 'poll';
  // A virtual timer is nested in a real one.
  if (!isNested || tracked?.job)
    running.leftBy = tracked?.isOfBody && tracked.job && tracked.job.kind !== 'peer' ? tracked.link : undefined;
}

export function callbackCount(): number {
  return running.count;
}

export function loopPhase(): LoopPhase | undefined {
  return running.phase;
}

/** Whether the running code of `owner` would run without any teardown. */
export function isCausedByBody(owner: Owner): boolean {
  return !owner.work.isTearingDown || running.leftBy?.owner?.owner === owner;
}

/** For when teardown or a hook goes on in the callback that is running. */
export function endBodyCallback(): void {
  running.leftBy = undefined;
}
