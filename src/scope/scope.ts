// A scope is a test, or a part of one, and owns whatever its code starts: work, promises to await, uncaught errors.
// Begin here. `open.ts` opens one, `strays.ts` brings it its errors, and `settle.ts` waits for its work.
import { AsyncLocalStorage, inspect, Set } from '../runtime/builtins.js';
import { shared } from '../runtime/index.js';
import type { Job } from '../work/job.js';
import { type OwnerLink, ownerLinks } from '../work/owner-link.js';
import { type Owner, Work } from '../work/work.js';
import type { Obligation } from './obligations.js';
import type { FindingKind, Patience, Settings } from './settings.js';
import type { Stray } from './stray.js';

/** A clock other than the real one, as far as code outside `time` needs to know it. */
export interface ScopeClock {
  /** Set on the clock that a file's tests share. Its timers are jobs like real ones, and it runs at the real rate between jumps. */
  readonly shared?: SharedClock | undefined;
  /** Monotonic milliseconds. */
  now(): number;
  /** Calls `callback` after `delay` ms on this clock, and returns a function that cancels it. */
  schedule(callback: () => void, delay: number): () => void;
}

export interface SharedClock {
  /** The milliseconds that it has jumped over. */
  skipped(): number;
  /** Jumps on by `delay` ms, or gives up after a moment if real work forbids that. */
  skip(delay: number): Promise<void>;
}

export interface ScopeOptions {
  readonly settings: Settings;
  /** The scope that this one runs inside. It shares this one's assertions and takes over its work at the close. */
  readonly parent?: Scope | undefined;
  /** The test that this one is a subtest of. */
  readonly outer?: Scope | undefined;
  /** Without it, a scope that has a parent keeps the patience in force. */
  readonly patience?: Partial<Patience> | undefined;
  /** Decides on an uncaught error of this scope's work. Returns false to leave it to the runner. */
  readonly onStray: (stray: Stray) => boolean;
}

/** The scopes that have opened and not yet closed, in this thread. */
export const openScopes = shared('open-scopes', () => new Set<Scope>());

/** A test, or a part of one with a clock or a verdict of its own: the owner of whatever its code starts. */
export class Scope implements Owner {
  readonly settings: Settings;
  readonly parent: Scope | undefined;
  /** Its parent, or the test that it is a subtest of. */
  readonly outer: Scope | undefined;
  readonly patience: Partial<Patience>;
  readonly onStray: (stray: Stray) => boolean;
  readonly work: Work = new Work();
  readonly link: OwnerLink<Scope> = ownerLinks.create<Scope>(this);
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

  constructor({ settings, parent, outer, patience, onStray }: ScopeOptions) {
    this.settings = settings;
    this.parent = parent;
    this.outer = outer ?? parent;
    this.patience = patience ?? (parent ? contextPatience() : {});
    this.onStray = onStray;
    this.allowed = parent?.allowed ?? new Set();
    this.clock = parent?.clock;
    openScopes.add(this);
  }

  /** The scope that answers for this one's code now: itself, or once it has closed, the one around it. */
  get owner(): Scope {
    return this.isOpen || !this.parent ? this : this.parent.owner;
  }

  /** Whether `inner` is this scope, or runs inside it. */
  encloses(inner: Scope | undefined): boolean {
    return inner !== undefined && (inner === this || this.encloses(inner.outer));
  }

  run<T>(body: () => T): T {
    return runInContext(this, this.patience, body);
  }

  /** Puts the rest of the running code in this scope, for a runner that gives no function to wrap. */
  enter(): void {
    storage.enterWith(createContext(this, this.patience));
  }

  unmetObligations(): Obligation[] {
    return [...this.obligations].filter((obligation) => !obligation.isMet());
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

  /** `standIn` answers for the scope once its file has finished. Without it or a parent, nothing does from now on. */
  close(standIn?: () => Scope): void {
    this.isOpen = false;
    if (this.parent) this.link.closeInto(this.parent.link);
    else if (standIn) this.link.close(standIn);
    else this.link.release();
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
  const scope = currentOwner();
  return scope?.isOpen ? scope : undefined;
}

/** What follows a test's code through its callbacks and promises. */
class Context {
  // Private, because Node stores the context on promises and timers, where a deep comparison would find the rest.
  readonly #scope: OwnerLink<Scope> | undefined;
  readonly #patience: Partial<Patience>;
  readonly #hook: Owner['link'] | undefined;

  constructor(scope: Scope | undefined, patience: Partial<Patience>, hook?: Owner) {
    this.#hook = hook?.link;
    this.#scope = scope?.link;
    this.#patience = { ...patience };
  }

  get scope(): Scope | undefined {
    return this.#scope?.owner;
  }

  get workOwner(): Owner | undefined {
    return this.scope?.owner ?? this.#hook?.owner;
  }

  get patience(): Partial<Patience> {
    return this.#patience;
  }

  [inspect.custom](): string {
    return '[whenready]';
  }
}

/** Shared, since a context may outlive the sandbox that asks for it. */
const createContext = shared(
  'contexts',
  () =>
    (...parts: ConstructorParameters<typeof Context>): Context =>
      new Context(...parts),
);

const storage = shared('storage', () => new AsyncLocalStorage<Context | undefined>());

/** The scope whose code is running. It may have closed since it started that code. */
export function currentScope(): Scope | undefined {
  return storage.getStore()?.scope;
}

/** The patience that enclosing suites, the test and `withPatience` have set. */
export function contextPatience(): Partial<Patience> {
  return storage.getStore()?.patience ?? {};
}

export function runInContext<T>(scope: Scope | undefined, patience: Partial<Patience>, body: () => T): T {
  return storage.run(createContext(scope, patience, scope ? undefined : workOwner()), body);
}

/** Runs the hook of a suite. It has no scope, since no test answers for its code, but it owns its work. */
export function runAsHook<T>(hook: Owner, body: () => T): T {
  return storage.run(createContext(undefined, contextPatience(), hook), body);
}

/** The scope or the hook that owns whatever the running code starts. */
export function workOwner(): Owner | undefined {
  return storage.getStore()?.workOwner;
}

export function leaveContext(): void {
  storage.enterWith(undefined);
}

/** Runs a runner's or our own machinery, whose work and errors belong to no test. */
export function outsideScope<T>(body: () => T): T {
  return storage.run(undefined, body);
}

/** The scope that answers for the running code, be it open or not. */
export function currentOwner(): Scope | undefined {
  return currentScope()?.owner;
}

/** What `map` has for the current scope, or for the nearest of its parents. */
export function findInScope<T>(map: ReadonlyMap<Scope, T>): T | undefined {
  let scope = currentScope();
  while (scope && !map.has(scope)) scope = scope.parent;
  return scope && map.get(scope);
}
