import { contextPatience, currentScope, runInContext } from './context.js';
import type { FindingKind, Patience, Settings } from './settings.js';
import { shared } from './shared.js';
import { claimStrayErrors, type Stray } from './strays.js';
import type { Trace } from './traces.js';
import type { Job } from './work/job.js';
import { trackWork } from './work/tracker.js';
import { Work } from './work/work.js';

/** A clock other than the real one, as far as code outside `time` needs to know it. */
export interface ScopeClock {
  /** Monotonic milliseconds. */
  now(): number;
  /** Calls `callback` after `delay` ms on this clock, and returns a function that cancels it. */
  schedule(callback: () => void, delay: number): () => void;
}

/** A promise or `Waiter` of ours that the test has to wait for. */
export interface Obligation {
  /** How the user spelt it: `futureValue()`, `new Waiter()`. */
  readonly subject: string;
  readonly trace: Trace;
  readonly fix: string;
  /** Asked at the end of the test. */
  isMet(): boolean;
}

export interface ScopeOptions {
  readonly settings: Settings;
  /** The scope that this one runs inside. It shares this one's assertions and takes over its work at the close. */
  readonly parent?: Scope | undefined;
  readonly patience?: Partial<Patience> | undefined;
  /** Decides on an uncaught error of this scope's work. Returns false to leave it to the runner. */
  readonly onStray: (stray: Stray) => boolean;
}

/** The scopes that have opened and not yet closed, in this thread. */
export const openScopes = shared('open-scopes', () => new Set<Scope>());

/** What every closed scope has in place of its own. Nothing is added to a closed scope. */
const spent = { work: new Work(), obligations: new Set<Obligation>() };

/** A test, or a part of one with a clock or a verdict of its own: the owner of whatever its code starts. */
export class Scope {
  readonly settings: Settings;
  readonly parent: Scope | undefined;
  onStray: (stray: Stray) => boolean;
  work: Work = new Work();
  obligations = new Set<Obligation>();
  /** Run when the test ends. One that throws fails it. */
  readonly finalChecks: (() => void)[] = [];
  /** The timers that were left on an inner clock when it stopped. */
  readonly dropped: Pick<Job, 'name' | 'origin' | 'isReferenced'>[] = [];
  /** Run when the scope closes, whatever its verdict. */
  readonly cleanUps: (() => void)[] = [];
  /** The findings that `allow` has excused. */
  readonly allowed: Set<FindingKind>;
  clock: ScopeClock | undefined;
  assertionCount = 0;
  bodyEnded = false;
  readonly #patience: Partial<Patience>;

  constructor({ settings, parent, patience, onStray }: ScopeOptions) {
    this.settings = settings;
    this.parent = parent;
    this.onStray = onStray;
    this.allowed = parent?.allowed ?? new Set();
    this.clock = parent?.clock;
    this.#patience = { ...(parent && contextPatience()), ...patience };
    trackWork();
    claimStrayErrors();
    openScopes.add(this);
  }

  get isOpen(): boolean {
    return openScopes.has(this);
  }

  /** The scope that answers for this one's code now: itself, or once it has closed, the one around it. */
  get owner(): Scope {
    return this.isOpen || !this.parent ? this : this.parent.owner;
  }

  run<T>(body: () => T): T {
    return runInContext(this, this.#patience, body);
  }

  close(): void {
    openScopes.delete(this);
    const heir = this.parent?.owner;
    this.work.handOver(heir?.isOpen ? heir.work : undefined);
    if (heir?.isOpen) {
      for (const obligation of this.obligations) heir.obligations.add(obligation);
      heir.finalChecks.push(...this.finalChecks);
      for (const job of this.dropped) heir.dropped.push(job);
    }
    // A runner may keep a promise of the test's to the end, and with it this scope.
    [this.work, this.obligations] = [spent.work, spent.obligations];
    this.finalChecks.length = 0;
    for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
  }
}

/** The open scope that answers for the running code, if there is one. */
export function openScope(): Scope | undefined {
  const scope = currentScope()?.owner;
  return scope?.isOpen ? scope : undefined;
}
