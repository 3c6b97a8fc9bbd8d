// What a JavaScript platform gives us. Begin here. `current.ts` has the platform that a build is for, and the other files
// of this folder are helpers on top of it: errors, argument checks and printing.
import type { Callable } from './kinds.js';
import type { CallSite, Frame, Trace } from './locations.js';

/** A value that follows code through its callbacks and promises. */
export interface ContextStorage<T> {
  getStore(): T | undefined;
  run<Result>(value: T, body: () => Result): Result;
  /** Sets it for the rest of the running code. */
  enterWith(value: T): void;
  /** For a platform that cannot follow code through its promises: whether several values are in force at once. */
  isAmbiguous?(): boolean;
}

/** A source of time. */
export interface Timekeeper {
  /** Monotonic milliseconds. */
  now(): number;
  /** Calls `callback` after `delay` ms, and returns a function that cancels it. */
  schedule(callback: () => void, delay: number): () => void;
}

type Is<T> = (value: unknown) => value is T;

/** Tests of what a value is, which hold for a value of any realm. */
export interface TypeTests {
  readonly isAnyArrayBuffer: Is<ArrayBufferLike>;
  readonly isAsyncFunction: (value: unknown) => boolean;
  readonly isBoxedPrimitive: (value: unknown) => boolean;
  readonly isDataView: Is<DataView>;
  readonly isDate: Is<Date>;
  readonly isMap: Is<ReadonlyMap<unknown, unknown>>;
  readonly isNativeError: Is<Error>;
  readonly isPromise: Is<Promise<unknown>>;
  readonly isProxy: (value: unknown) => boolean;
  readonly isRegExp: Is<RegExp>;
  readonly isSet: Is<ReadonlySet<unknown>>;
  readonly isTypedArray: Is<Uint8Array>;
}

export interface Platform {
  /** The thread's own global object. A runner may give each test file another `globalThis`. */
  readonly mainGlobal: typeof globalThis;
  /** A value made once per thread, whichever copy of this library asks first. */
  threadSingleton<T>(name: string, create: () => T): T;
  createContextStorage<T>(): ContextStorage<T>;
  environmentVariable(name: string): string | undefined;
  emitWarning(message: string): void;

  /** Real time, which fake timers cannot stop. */
  readonly realClock: Timekeeper;
  /** Calls back in the next turn of the event loop. */
  afterTurn(callback: () => void): void;

  readonly types: TypeTests;
  /** Any value as text: cut short for a message, or in full, with sorted keys, for a diff. */
  print(value: unknown, extent: 'short' | 'full'): string;
  /** An error whose message draws the difference between two values. */
  diffError(actual: unknown, expected: unknown): Error;
  /** What the running reporter can draw a diff of. */
  reporterDiffs(): 'json' | 'anything' | 'none';

  /** Records the stack, leaving out `above` and what it called. */
  captureTrace(above: Callable | (new (...args: never[]) => unknown), depth?: number): Trace;
  /** Where `site` is in the source that the user wrote. */
  locate(site: CallSite): Frame | undefined;
  /** The frames of a stack that have a location, innermost first. */
  framesIn(stack: unknown): Frame[];
  isOwnFile(file: string): boolean;
  isUserFile(file: string): boolean;
  /** How a message shows the path of `file`. */
  shortPath(file: string): string;
  readSource(file: string): string | undefined;
  /** Whether the path, or the `file:` URL, exists or may be used so. */
  canAccess(path: string | { readonly href: string }, use: 'exist' | 'readable' | 'writable'): boolean;
}
