import { Set } from '../runtime/builtins.js';
import { shared } from '../runtime/shared.js';
import type { Job } from '../work/job.js';
import { trackWork } from '../work/tracker.js';
import { Work } from '../work/work.js';
import { contextPatience, currentScope, enterContext, runInContext } from './context.js';
import type { Obligation } from './obligations.js';
import type { FindingKind, Patience, Settings } from './settings.js';
import { claimStrayErrors, type Stray } from './strays.js';

/** A clock other than the real one, as far as code outside `time` needs to know it. */
export interface ScopeClock {
  /** Monotonic milliseconds. */
  now(): number;
  /** Calls `callback` after `delay` ms on this clock, and returns a function that cancels it. */
  schedule(callback: () => void, delay: number): () => void;
}

export interface ScopeOptions {
  readonly settings: Settings;
  /** The scope that this one runs inside. It shares this one's assertions and takes over its work at the close. */
  readonly parent?: Scope | undefined;
  /** Without it, a scope that has a parent keeps the patience in force. */
  readonly patience?: Partial<Patience> | undefined;
  /** Decides on an uncaught error of this scope's work. Returns false to leave it to the runner. */
  readonly onStray: (stray: Stray) => boolean;
}

/** The scopes that have opened and not yet closed, in this thread. */
export const openScopes = shared('open-scopes', () => new Set<Scope>());

/** A test, or a part of one with a clock or a verdict of its own: the owner of whatever its code starts. */
export class Scope {
  readonly settings: Settings;
  readonly parent: Scope | undefined;
  readonly patience: Partial<Patience>;
  readonly onStray: (stray: Stray) => boolean;
  readonly work: Work = new Work();
  readonly obligations = new Set<Obligation>();
  /** Run when the test ends. One that throws fails it. */
  readonly finalChecks: (() => void)[] = [];
  /** The timers that were left on an inner clock when it stopped. */
  readonly droppedTimers: Pick<Job, 'name' | 'origin' | 'isReferenced'>[] = [];
  /** Run when the scope closes, whatever its verdict. */
  readonly cleanUps: (() => void)[] = [];
  /** The findings that `allow` has excused. */
  readonly allowed: Set<FindingKind>;
  clock: ScopeClock | undefined;
  assertionCount = 0;
  bodyEnded = false;
  isOpen = true;

  constructor({ settings, parent, patience, onStray }: ScopeOptions) {
    this.settings = settings;
    this.parent = parent;
    this.patience = patience ?? (parent ? contextPatience() : {});
    this.onStray = onStray;
    this.allowed = parent?.allowed ?? new Set();
    this.clock = parent?.clock;
    trackWork();
    claimStrayErrors();
    openScopes.add(this);
  }

  /** The scope that answers for this one's code now: itself, or once it has closed, the one around it. */
  get owner(): Scope {
    return this.isOpen || !this.parent ? this : this.parent.owner;
  }

  run<T>(body: () => T): T {
    return runInContext(this, this.patience, body);
  }

  /** Puts the rest of the running code in this scope, for a runner that gives no function to wrap. */
  enter(): void {
    enterContext(this, this.patience);
  }

  unmetObligations(): Obligation[] {
    return this.obligations.size === 0 ? [] : [...this.obligations].filter((obligation) => !obligation.isMet());
  }

  /** Runs the final checks, and gives what they throw. */
  failedChecks(): unknown[] {
    return this.finalChecks.flatMap((check) => {
      try {
        check();
        return [];
      } catch (error) {
        return [error];
      }
    });
  }

  close(): void {
    this.isOpen = false;
    openScopes.delete(this);
    const heir = this.parent?.owner;
    this.work.handOver(heir?.isOpen ? heir.work : undefined);
    if (heir?.isOpen) {
      for (const obligation of this.obligations) heir.obligations.add(obligation);
      heir.finalChecks.push(...this.finalChecks);
      for (const job of this.droppedTimers) heir.droppedTimers.push(job);
    }
    for (let cleanUp = this.cleanUps.pop(); cleanUp; cleanUp = this.cleanUps.pop()) cleanUp();
  }
}

/** The open scope that answers for the running code, if there is one. */
export function openScope(): Scope | undefined {
  const scope = currentScope()?.owner;
  return scope?.isOpen ? scope : undefined;
}
