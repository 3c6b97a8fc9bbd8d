import type { Callable, Trace } from '../platform/index.js';
import type { Scope } from '../scope/index.js';
import type { VirtualTimer } from './clock/timer.js';

/** An error that no code caught. */
export interface Uncaught {
  readonly error: unknown;
  readonly event: 'uncaughtException' | 'unhandledRejection';
  readonly promise?: object | undefined;
  /** Whether the body of its scope had returned, and so had not waited for it. */
  readonly isAfterBody: boolean;
  /** Where the timer that threw it was started. */
  readonly origin?: Trace | undefined;
}

/** A scope that is about to open. */
export interface Opening {
  readonly parent: Scope | undefined;
  readonly trace: Trace;
  readonly hasOwnClock: boolean;
  readonly isTest?: boolean;
  /** Set for a guarded test, and for a run of `forAll` or `explore`, whose place among the scopes is known. */
  readonly isPlaced: boolean;
}

/** A scope, as far as a runtime knows it. */
export interface OpenScope {
  readonly scope: Scope;
  readonly opening: Opening;
  /** Takes the errors that nothing catches. Without it they go to the scope around, or else to the runner. */
  readonly onUncaught: ((uncaught: Uncaught) => void) | undefined;
  /** Closes it ahead of its time, and ends its body with `error` if there is one. */
  abandon(error?: Error): void;
}

/** What differs between a page, and Bun or Deno. The build chooses which one `#runtime` is. */
export interface Runtime {
  /** Whether a scope follows its code through promises, so that several can be at work at once. */
  readonly hasAsyncContext: boolean;
  /** Throws if the scope could not be told from one that is open. */
  admit(opening: Opening): void;
  /** Gives the function to call when the scope closes. */
  enter(open: OpenScope): () => void;
  /** Runs the body of `scope`. */
  runBody<T>(scope: Scope, body: () => T): Promise<Awaited<T>>;
  /** `callback`, made to run in the present context. */
  bind(callback: () => void): () => void;
  /** What `setTimeout` gives for a virtual timer. */
  handleOf(timer: VirtualTimer): unknown;
  /** Further traps for the forwarder of `setTimeout`. */
  readonly timeoutHandler?: ProxyHandler<Callable>;
  /** Forwards the sources of time and of real work that only this runtime has. */
  installForwarders(): void;
}
