// A scope is a test, or a part of one, and owns whatever its code starts. A platform adds what it can see of that code's
// work: `node/scope` does so for Node.
import { Error, Map, Promise, Set } from '../platform/builtins.js';
import { afterTurn, createContextStorage, INSPECT, threadSingleton, type Trace } from '../platform/index.js';
import type { TestClock } from './clock.js';
import type { Obligation } from './obligations.js';
import { type OwnerLink, ownerLinks } from './owner-link.js';
import type { FindingKind, Patience, Settings } from './settings.js';

export interface ScopeOptions<S> {
  readonly settings: Settings;
  /** The scope that this one runs inside. It shares this one's assertions and takes over its duties at the close. */
  readonly parent?: S | undefined;
  /** The test that this one is a subtest of. */
  readonly outer?: S | undefined;
  /** Without it, a scope that has a parent keeps the patience in force. */
  readonly patience?: Partial<Patience> | undefined;
}

/** A test, or a part of one with a clock or a verdict of its own: the owner of whatever its code starts. */
export class Scope {
  readonly settings: Settings;
  readonly parent: this | undefined;
  /** Its parent, or the test that it is a subtest of. */
  readonly outer: this | undefined;
  readonly patience: Partial<Patience>;
  readonly link: OwnerLink<this> = ownerLinks.create(this);
  readonly obligations = new Set<Obligation>();
  /** Run when the test ends. One that throws fails it. */
  readonly finalChecks: (() => void)[] = [];
  /** Run when the scope closes, whatever its verdict. */
  readonly cleanUps: (() => void)[] = [];
  /** The findings that are excused, each with the user's calls of `allow`. */
  readonly allowed: Map<FindingKind, Trace[]>;
  clock: TestClock | undefined;
  assertionCount = 0;
  bodyEnded = false;
  isOpen = true;

  constructor({ settings, parent, outer, patience }: ScopeOptions<Scope>) {
    this.settings = settings;
    this.parent = parent as this | undefined;
    this.outer = (outer ?? parent) as this | undefined;
    this.patience = patience ?? (parent ? contextPatience() : {});
    this.allowed = parent?.allowed ?? new Map<FindingKind, Trace[]>();
    this.clock = parent?.clock;
  }

  /** The scope that answers for this one's code now: itself, or once it has closed, the one around it. */
  get owner(): this {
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
  close(standIn?: () => this): void {
    this.isOpen = false;
    if (this.parent) this.link.closeInto(this.parent.link);
    else if (standIn) this.link.close(standIn);
    else this.link.release();
    const heir = this.parent?.owner;
    this.handOver(heir?.isOpen ? heir : undefined);
    for (let cleanUp = this.cleanUps.pop(); cleanUp; cleanUp = this.cleanUps.pop()) cleanUp();
  }

  protected handOver(heir: this | undefined): void {
    for (const obligation of this.obligations) heir?.obligations.add(obligation);
    heir?.finalChecks.push(...this.finalChecks);
  }
}

/** How a context refers to the hook of a suite, which has no scope. */
type HookLink = Pick<OwnerLink<object>, 'owner'>;

/** What follows a test's code through its callbacks and promises. */
class Context {
  // Private, because Node stores the context on promises and timers, where a deep comparison would find the rest.
  readonly #scope: OwnerLink<Scope> | undefined;
  readonly #patience: Partial<Patience>;
  readonly #hook: HookLink | undefined;

  constructor(scope: Scope | undefined, patience: Partial<Patience>, hook?: HookLink) {
    this.#hook = hook;
    this.#scope = scope?.link;
    this.#patience = { ...patience };
  }

  get scope(): Scope | undefined {
    return this.#scope?.owner;
  }

  get hook(): HookLink | undefined {
    return this.#hook;
  }

  get patience(): Partial<Patience> {
    return this.#patience;
  }

  [INSPECT](): string {
    return '[whenready]';
  }
}

/** Shared, since a context may outlive the sandbox that asks for it. */
const createContext = threadSingleton(
  'contexts',
  () =>
    (...parts: ConstructorParameters<typeof Context>): Context =>
      new Context(...parts),
);

const storage = threadSingleton('storage', () => createContextStorage<Context | undefined>());

/** The open scope that answers for the running code, if there is one. */
export function openScope(): Scope | undefined {
  const scope = currentOwner();
  return scope?.isOpen ? scope : undefined;
}

/** The scope whose code is running. It may have closed since it started that code. */
export function currentScope(): Scope | undefined {
  return storage.getStore()?.scope;
}

const TWO_PATIENCES =
  'Two calls of withPatience() are running at once, and a browser cannot tell which of them this code belongs to.\n' +
  'Fix: await one before you start the other, or pass the patience to each call that waits.';

/** The patience that enclosing suites, the test and `withPatience` have set. */
export function contextPatience(): Partial<Patience> {
  if (storage.isAmbiguous?.()) throw new Error(TWO_PATIENCES);
  return storage.getStore()?.patience ?? {};
}

export function runInContext<T>(scope: Scope | undefined, patience: Partial<Patience>, body: () => T): T {
  return storage.run(createContext(scope, patience, scope ? undefined : storage.getStore()?.hook), body);
}

/** Runs the hook of a suite. It has no scope, since no test answers for its code, but it owns its work. */
export function runAsHook<T>(hook: HookLink, body: () => T): T {
  return storage.run(createContext(undefined, contextPatience(), hook), body);
}

/** The scope or the hook that owns whatever the running code starts. */
export function contextOwner(): object | undefined {
  const context = storage.getStore();
  return context?.scope?.owner ?? context?.hook?.owner;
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

/** One turn of the event loop, for a loop of promises that would otherwise keep every timer from firing. */
export function nextTurn(): Promise<void> {
  return outsideScope(() => new Promise(afterTurn));
}

/** The virtual clock that `scope` is on, while that runs. */
export function clockOf(scope: Scope | undefined): TestClock | undefined {
  const clock = scope?.owner.clock;
  return clock?.isRunning ? clock : undefined;
}
