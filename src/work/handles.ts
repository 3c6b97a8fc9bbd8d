import { Map, Object, threads, WeakRef } from '../runtime/builtins.js';
import { peek } from '../runtime/kinds.js';
import { natives } from '../runtime/natives.js';
import { mainProcess } from '../runtime/shared.js';
import type { Trace } from '../runtime/traces.js';
import type { Job, Outlook } from './job.js';

/** How long a peer that we cannot see into is given to speak, after the last sign of life. */
export const REPLY_WINDOW = 100;
const START_UP_WINDOW = 500;

const handleNames = new Map([
  ['TCPWRAP', 'a socket'],
  ['PIPEWRAP', 'a pipe'],
  ['TCPSERVERWRAP', 'a server'],
  ['PIPESERVERWRAP', 'a server'],
  ['UDPWRAP', 'a UDP socket'],
  ['PROCESSWRAP', 'a child process'],
  ['WORKER', 'a worker'],
  ['MESSAGEPORT', 'a message port'],
  ['FSEVENTWRAP', 'a file watcher'],
  ['STATWATCHER', 'a file watcher'],
]);

export function isHandleType(type: string): boolean {
  return handleNames.has(type);
}

/** The `net.Socket`, `ChildProcess` or other public object that a libuv handle belongs to. */
export function ownerOfHandle(handle: object): unknown {
  return peekSymbol(handle, 'owner_symbol');
}

/** Node opens these on first use, which may be a test's. */
export function isStandardStream(socket: unknown): boolean {
  return Boolean(peek(socket, '_isStdio')) || peek(socket, 'fd') === 0;
}

/** The line to whoever started this process or thread, over which a runner reports. */
export function isRunnersChannel(handle: object): boolean {
  return handle === threads.parentPort || handle === peekSymbol(mainProcess, 'kChannelHandle');
}

/** The sockets, servers, children and ports that keep the thread alive, whoever opened them. */
export function activeHandles(): object[] {
  const all = natives.activeHandles?.() ?? [];
  return all.filter((owner) => !isStandardStream(owner) && !isRunnersChannel(owner));
}

/** Reads a field that Node keeps under a private symbol. */
export function peekSymbol(target: unknown, description: string): unknown {
  const key = Object.getOwnPropertySymbols(target ?? {}).find((symbol) => symbol.description === description);
  return key && peek(target, key);
}

interface Handle {
  hasRef?(): boolean | undefined;
  readonly bytesRead?: number;
  readonly bytesWritten?: number;
}

/** Something that stays open until it is closed, and may be silent all that time. */
export class HandleJob implements Job {
  readonly name: string;
  readonly origin: Trace | undefined;
  readonly #type: string;
  readonly #handle: WeakRef<Handle>;
  readonly #started = natives.now();
  #lastCallback = this.#started;
  #read = 0;
  #writtenAtLastRead = 0;

  constructor(type: string, handle: object, origin: Trace | undefined) {
    this.name = handleNames.get(type) ?? 'a handle';
    this.origin = origin;
    this.#type = type;
    this.#handle = new WeakRef(handle);
  }

  /** False once the handle has closed, too. */
  get isReferenced(): boolean {
    return this.#handle.deref()?.hasRef?.() === true;
  }

  onCallback(): void {
    this.#lastCallback = natives.now();
    const { bytesRead = 0, bytesWritten = 0 } = this.#handle.deref() ?? {};
    if (bytesRead > this.#read) [this.#read, this.#writtenAtLastRead] = [bytesRead, bytesWritten];
  }

  outlook(now: number): Outlook {
    const handle = this.#handle.deref();
    if (!handle || !this.isReferenced) return 'done';
    if (this.#type === 'PROCESSWRAP' || this.#type === 'WORKER') return until(this.#started + START_UP_WINDOW, now);
    if (this.#type !== 'TCPWRAP' && this.#type !== 'PIPEWRAP') return 'open';
    const socket = ownerOfHandle(handle);
    if (isStandardStream(socket)) return 'done';
    const awaitsReply = !peek(socket, 'server') && (handle.bytesWritten ?? 0) > this.#writtenAtLastRead;
    return awaitsReply ? until(this.#lastCallback + REPLY_WINDOW, now) : 'open';
  }
}

function until(time: number, now: number): Outlook {
  return time > now ? time : 'open';
}
