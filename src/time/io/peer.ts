import type { Trace } from '../../runtime/traces.js';

/** A libuv handle. */
export interface Handle {
  /** Gives `undefined` once the handle has closed. */
  hasRef?(): boolean | undefined;
  readonly bytesRead?: number;
  readonly bytesWritten?: number;
}

/** Something that stays open until it is closed, and may be silent all that time. */
export class Peer {
  origin: Trace | undefined;
  protected readonly handle: Handle;
  readonly #name: string;

  constructor(name: string, handle: Handle) {
    this.#name = name;
    this.handle = handle;
  }

  get name(): string {
    return this.#name;
  }

  get isClosed(): boolean {
    return this.handle.hasRef?.() === undefined;
  }

  /** Whether it might wake a body. What does not keep the process alive is background work. */
  mayCall(): boolean {
    return this.handle.hasRef?.() === true;
  }

  /** Looks at what has happened. `isDelivering` says that the peer is about to call back. */
  observe?(isDelivering: boolean): void;

  /** The real time until which it holds a clock. */
  heldUntil?(now: number, quietWindow: number): number;
}
