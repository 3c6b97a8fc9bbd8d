import type { Socket } from 'node:net';
import { builtinModule } from '../../node/index.js';
import { Map } from '../../platform/builtins.js';
import { peek } from '../../platform/index.js';
import type { ActiveDelay } from '../shaken-step.js';
import { afterActiveDelay } from './answers.js';
import { inPollPhase } from './waiting.js';

const { Buffer: Bytes } = builtinModule('node:buffer');
const { push, destroy } = builtinModule('node:net').Socket.prototype;

/** The most that Node reads at a time. */
const LARGEST_READ = 65_536;

/** Bytes, the end, or an error. */
type Item = Buffer | null | { readonly error: unknown };

/** What one socket has received, and has yet to be told of. */
export class Backlog {
  readonly #socket: Socket;
  readonly #delay: ActiveDelay;
  readonly #items: Item[];

  constructor(socket: Socket, delay: ActiveDelay, first: Buffer | null) {
    this.#socket = socket;
    this.#delay = delay;
    this.#items = [first];
    backlogs.set(socket, this);
    afterActiveDelay(delay, () => this.#deliverNext());
  }

  /** Whether the socket should go on reading. */
  get hasRoom(): boolean {
    const size = this.#items.reduce((sum, item) => sum + (Bytes.isBuffer(item) ? item.length : 0), 0);
    return size + this.#socket.readableLength < this.#socket.readableHighWaterMark;
  }

  add(item: Item): void {
    const last = this.#items.at(-1);
    const mayJoin = Bytes.isBuffer(last) && Bytes.isBuffer(item) && !isEncrypted(this.#socket);
    if (!mayJoin || last.length + item.length > LARGEST_READ) return void this.#items.push(item);
    this.#items.splice(-1, 1, Bytes.concat([last, item]));
    this.#delay.wasJoined = true;
  }

  flush(): void {
    backlogs.delete(this.#socket);
    for (const item of this.#items.splice(0)) this.#deliver(item);
  }

  /** Each has a callback of its own, as it would have had. */
  #deliverNext(): void {
    const item = this.#items.shift();
    if (item === undefined) return;
    if (this.#socket.destroyed || this.#items.length === 0) backlogs.delete(this.#socket);
    else inPollPhase(() => this.#deliverNext());
    this.#deliver(item);
  }

  #deliver(item: Item): void {
    const socket = this.#socket;
    if (socket.destroyed) return;
    if (item && 'error' in item) return void destroy.call(socket, item.error as Error);
    (socket as { _unrefTimer?: () => void })._unrefTimer?.();
    push.call(socket, item);
    if (!item) socket.read(0);
  }
}

export const backlogs = new Map<Socket, Backlog>();

/** TLS delivers whole records, one at a time. */
export function isEncrypted(socket: Socket): boolean {
  return peek(socket, 'encrypted') === true;
}
