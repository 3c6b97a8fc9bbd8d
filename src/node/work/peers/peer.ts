// Sockets, children, workers and the like, which may answer or stay silent. Begin here. `registry.ts` finds them, and
// `conversation.ts` judges whose turn it is.
import { WeakRef } from '../../../platform/builtins.js';
import type { Trace } from '../../../platform/index.js';
import { natives } from '../../index.js';
import type { Job, Outlook, PeerType } from '../job.js';
import type { Owner } from '../work.js';
import { Traffic } from './traffic.js';

/** In real milliseconds: how long a test is held for a reply, and for a process or thread that is starting. */
export const REPLY_WINDOW = 100;
export const START_UP_WINDOW = 500;

/** A libuv handle. */
export interface Handle {
  /** Gives `undefined` once the handle has closed. */
  hasRef?(): boolean | undefined;
  readonly bytesRead?: number;
  readonly bytesWritten?: number;
}

export interface Listener {
  readonly server: unknown;
  readonly owner: Owner | undefined;
}

/** Something that stays open until it is closed, and may be silent all that time. */
export class Peer<H extends Handle = Handle> implements Job {
  readonly kind = 'peer';
  origin: Trace | undefined;
  /** While this holds it has been asked nothing, since its connection has yet to be started. */
  isPutOff = false;
  /** Whether it is a connection to another process that has answered a hook of a suite, or a file as it loaded. */
  servesSuite = false;
  protected traffic = new Traffic(true);
  readonly started: number = natives.now();
  readonly #type: PeerType;
  readonly #handle: WeakRef<H>;

  constructor(type: PeerType, handle: H) {
    this.#type = type;
    this.#handle = new WeakRef(handle);
  }

  get type(): PeerType {
    return this.#type;
  }

  get name(): string {
    return `a ${this.type}`;
  }

  get isClosed(): boolean {
    return this.handle.hasRef?.() === undefined;
  }

  /** Whether it is known to keep time by itself, so that no clock of this thread moves it. */
  get isOutside(): boolean {
    return false;
  }

  get isConnection(): boolean {
    return false;
  }

  /** If it is a server: the `net.Server`, and the owner of the code that started it. */
  get listener(): Listener | undefined {
    return undefined;
  }

  get isReferenced(): boolean {
    return this.handle.hasRef?.() === true;
  }

  protected get handle(): Partial<H> {
    return this.#handle.deref() ?? {};
  }

  /** Whether it might wake a body. */
  mayCall(): boolean {
    return this.isReferenced;
  }

  /** Whether it keeps real time and has yet to answer or to end, however long ago it was asked. A test began at `since`. */
  owesAnswer(since: number): boolean {
    return this.isOutside && this.isReferenced && (this.started >= since || this.traffic.wasAsked);
  }

  /** Forgets what was said before a watcher came. `isAsked` says that the peer has just been given work. */
  startAfresh(isAsked: boolean): void {
    this.traffic = new Traffic(isAsked);
  }

  onCallback(): void {}

  /** Looks at what has happened, for a watcher. `isDelivering` says that the peer is about to call back. */
  observe?(isDelivering: boolean): void;

  outlook(now: number): Outlook {
    if (!this.isReferenced) return 'done';
    const until = this.answersBy?.() ?? 0;
    return until > now ? until : 'open';
  }

  blocksUntil?(now: number, quietWindow: number): number;

  /** The real time by which it can be expected to speak, or 0 if it has no reason to. */
  protected answersBy?(): number;
}
