// A scope on Node also owns its work in flight and its uncaught errors. Begin here. `claim-uncaught.ts` brings it those
// errors, and `settle.ts` waits for that work.
import * as portable from '../../scope/scope.js';
import { Set } from '../../platform/builtins.js';
import { threadSingleton } from '../index.js';
import type { Job } from '../work/job.js';
import { type Owner, Work } from '../work/work.js';
import type { UncaughtError } from './uncaught-error.js';

export interface TrackedScopeOptions extends portable.ScopeOptions<TrackedScope> {
  /** Decides on an uncaught error of this scope's work. Returns false to leave it to the runner. */
  readonly onUncaught: (uncaught: UncaughtError) => boolean;
}

/** The scopes that have opened and not yet closed, in this thread. */
export const openScopes = threadSingleton('open-scopes', () => new Set<TrackedScope>());

export class TrackedScope extends portable.Scope implements Owner {
  readonly onUncaught: TrackedScopeOptions['onUncaught'];
  readonly work: Work = new Work();
  /** The timers that were left on an inner clock when it stopped. */
  readonly droppedTimers: Pick<Job, 'name' | 'origin' | 'isReferenced'>[] = [];

  lingers = false;

  constructor(options: TrackedScopeOptions) {
    super(options);
    this.onUncaught = options.onUncaught;
    openScopes.add(this);
  }

  protected override handOver(heir: this | undefined): void {
    openScopes.delete(this);
    const jobs = this.lingers ? this.work.pending() : [];
    this.work.handOver(heir?.work);
    for (const job of jobs) this.work.add(job);
    super.handOver(heir);
    for (const job of this.droppedTimers) heir?.droppedTimers.push(job);
  }
}

// Every scope on Node is a tracked one, and every hook an owner of work.
export const currentScope = portable.currentScope as () => TrackedScope | undefined;
export const openScope = portable.openScope as () => TrackedScope | undefined;
export const workOwner = portable.contextOwner as () => Owner | undefined;
