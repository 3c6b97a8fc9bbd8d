import type { Trace } from '../../platform/index.js';

/**
 * What can be expected of a job.
 * - `done`: nothing more.
 * - `busy`: it will call back by itself, as a file read does.
 * - `open`: it may call back or stay silent for ever, as an idle socket or an interval does.
 * - a number: it is worth waiting for until that real time.
 */
export type Outlook = 'done' | 'busy' | 'open' | number;

/**
 * What kind of code does some work. No runner times the last two. `loading` is mostly a module loader's work, whose file
 * operations and writes are not recorded.
 */
export type Role = 'test' | 'hook' | 'fixture' | 'loading';

export type PeerType =
  'socket' | 'server' | 'pipe' | 'child process' | 'worker' | 'UDP socket' | 'message port' | 'file watcher';

/** Who has started some work. */
export interface Starter {
  /** What a message calls it: `the test "adds"`. */
  readonly label: string;
  readonly role: Role;
  /** Whether it is a global setup or teardown. */
  readonly isGlobal: boolean;
}

/** Who has left a job behind. */
export interface Leaver extends Starter {
  /** For a connection: the label of the last test that has written to it since. */
  lastUser?: string;
}

/** Where work was started. */
export interface Origin extends Trace {
  /** Whether that was in a hook, before the test's body. */
  readonly isSetUp?: boolean;
  /** For a job. It may go on in a tick, when code that no context marks has already ended. */
  readonly starter?: Starter;
}

/**
 * One piece of work. A _task_, such as a file read, ends by itself. A _peer_, such as a socket or a child process, stays
 * open until it is closed. An _exchange_, a write or an HTTP request, ends when a peer has done its part.
 * A job holds its resource weakly, so that the test's objects are freed.
 */
export interface Job {
  /** What a message calls it: "a timer of 50 ms". */
  readonly name: string;
  /** Set where that matters to a report. */
  readonly type?: PeerType | 'write' | undefined;
  /** For a socket: whether a server has accepted it, so that no line has started it. */
  readonly isAccepted?: boolean;
  /** What tells it from others of its kind: "GET /users". It holds no query, header or argument, which may be secret. */
  readonly detail?: string | undefined;
  /** Whether it keeps the process alive, which background work does not. */
  readonly isReferenced: boolean;
  readonly origin: Trace | undefined;
  readonly kind: 'timeout' | 'interval' | 'immediate' | 'task' | 'peer' | 'exchange';
  /** For a timer, the real time at which it first fires. */
  readonly due?: number;
  /** For a socket that is open and that no server has accepted, how much has been written to it. */
  readonly bytesSent?: number | undefined;
  /** Whether it would still look busy if it had never been handed to the thread pool. */
  readonly mayBeLost?: boolean;
  /** The real time at which an owner took it on, and who left it behind, once that has happened. */
  started?: number;
  leaver?: Leaver;
  outlook(now: number): Outlook;
  /** For work that may never call back: the real time at which a virtual clock stops waiting for it. */
  blocksUntil?(now: number, quietWindow: number): number;
  /** Called just before its resource calls back. */
  onCallback?(): void;
}
