import { AsyncLocalStorage, inspect } from '../runtime/builtins.js';
import { shared } from '../runtime/shared.js';
import type { Scope } from './scope.js';
import type { Patience } from './settings.js';

/** What follows a test's code through its callbacks and promises. */
class Context {
  // Private, because Node stores the context on promises and timers, where a deep comparison would find the rest.
  readonly #scope: Scope | undefined;
  readonly #patience: Partial<Patience>;

  constructor(scope: Scope | undefined, patience: Partial<Patience>) {
    this.#scope = scope;
    this.#patience = patience;
  }

  get scope(): Scope | undefined {
    return this.#scope;
  }

  get patience(): Partial<Patience> {
    return this.#patience;
  }

  [inspect.custom](): string {
    return '[whenready]';
  }
}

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
  return storage.run(new Context(scope, patience), body);
}

export function enterContext(scope: Scope, patience: Partial<Patience>): void {
  storage.enterWith(new Context(scope, patience));
}

export function leaveContext(): void {
  storage.enterWith(undefined);
}

/** Runs a runner's or our own machinery, whose work and errors belong to no test. */
export function outsideScope<T>(body: () => T): T {
  return storage.run(undefined, body);
}
