import { Map, Math, Object, Reflect, Set } from '../../../platform/builtins.js';
import { type Callable, createStamp, forward, peek } from '../../../platform/index.js';
import { natives } from '../../index.js';
import type { Outlook, PeerType } from '../job.js';
import { resources } from '../resources.js';
import { isStandardStream, ownerOfHandle, peekSymbol } from './handles.js';
import { type Handle, type Listener, Peer, REPLY_WINDOW } from './peer.js';
import { Traffic } from './traffic.js';

interface Address {
  address?: string;
  port?: number;
}

interface StreamHandle extends Handle {
  readonly onconnection?: unknown;
  readonly writeQueueSize?: number;
  getsockname?(into: Address): number;
  getpeername?(into: Address): number;
}

/** The connected sockets, by the addresses of their two ends. */
const byRoute = new Map<string, SocketPeer>();

/** This thread's servers, by port or path. One may have closed its end before the client hears from it. */
const servers = new Map<unknown, SocketPeer>();

/** The path that a Unix socket or a named pipe has connected to, which its handle does not tell. */
const paths = createStamp<string>();

/** The handles of open HTTP/2 streams. Nothing leads from a socket to its own. */
export const http2Streams = new Set<object>();

export function forgetSockets(): void {
  byRoute.clear();
  servers.clear();
  http2Streams.clear();
}

export function observePaths(pipe: object): void {
  forward<Callable>(Object.getPrototypeOf(pipe) as object, 'connect', {
    apply(target, self: object, args: [request: object, path: string]): unknown {
      paths.set(self, args[1]);
      return Reflect.apply(target, self, args);
    },
  });
}

/** A TCP socket, a pipe, or a server that listens for either. */
export class SocketPeer extends Peer<StreamHandle> {
  /** The TLS layer on top of it, whose counts leave out handshakes and session tickets. */
  cleartext: Handle | undefined;
  /** The child process whose pipe it is, and which answers for it. */
  child: Peer | undefined;
  #cleartextTraffic: Traffic | undefined;
  #route: string | undefined;
  /** Whether it has connected to a port or a path that no server of this thread had. */
  #leadsElsewhere = false;
  #otherEnd: SocketPeer | undefined;
  #queued = 0;
  #lastCallback = this.started;

  constructor(handle: StreamHandle) {
    super('socket', handle);
  }

  override get type(): PeerType {
    return this.#isServer() ? 'server' : this.handle.getpeername ? 'socket' : 'pipe';
  }

  get isAccepted(): boolean {
    return Boolean(peek(ownerOfHandle(this.handle), 'server'));
  }

  override get listener(): Listener | undefined {
    const { handle } = this;
    return this.#isServer() ? { server: ownerOfHandle(handle), owner: resources.get(handle)?.link?.owner } : undefined;
  }

  get detail(): string | undefined {
    const end: Address = {};
    const code = this.#isServer() ? this.handle.getsockname?.(end) : this.handle.getpeername?.(end);
    if (code !== 0) return undefined;

    return this.#isServer() ? `on port ${end.port}` : `${this.isAccepted ? 'from' : 'to'} ${end.address}:${end.port}`;
  }

  get bytesSent(): number | undefined {
    const { handle } = this;
    const isClient = handle.hasRef?.() !== undefined && !this.#isServer() && !this.isAccepted;
    return isClient ? handle.bytesWritten : undefined;
  }

  override get isClosed(): boolean {
    if (!super.isClosed) return false;
    if (this.#route && byRoute.get(this.#route) === this) byRoute.delete(this.#route);
    // The other end is about to hear of it.
    if (this.#otherEnd) this.#otherEnd.traffic.showLife();
    return true;
  }

  override get isOutside(): boolean {
    return this.#leadsElsewhere && !this.#otherEnd && !this.isAccepted;
  }

  override get isConnection(): boolean {
    return true;
  }

  /** A new connection may wait for a greeting. An `unref()`'d one that has never spoken only takes logs or the like. */
  override owesAnswer(since: number): boolean {
    if (!this.isOutside) return false;
    const { wasAsked, askedAt } = this.#cleartextTraffic ?? this.traffic;
    const stream = this.cleartext ?? this.handle;
    const hasSpoken = stream.bytesRead !== 0;
    if (!this.isReferenced && !(hasSpoken && askedAt >= since)) return false;
    return wasAsked || (!hasSpoken && this.started >= since) || isMidResponse(ownerOfHandle(stream));
  }

  override mayCall(): boolean {
    return super.mayCall() && !isStandardStream(ownerOfHandle(this.handle)) && (!this.child || this.child.isClosed);
  }

  override startAfresh(isAsked: boolean): void {
    this.traffic = new Traffic(isAsked, this.handle.bytesWritten, this.handle.bytesRead);
    this.#route = this.#otherEnd = this.#cleartextTraffic = undefined;
  }

  override onCallback(): void {
    this.#lastCallback = natives.now();
    this.#count(true);
  }

  override outlook(now: number): Outlook {
    return this.isReferenced && isStandardStream(ownerOfHandle(this.handle)) ? 'done' : super.outlook(now);
  }

  override observe(isDelivering: boolean): void {
    const { writeQueueSize = 0 } = this.handle;
    this.#count(isDelivering);
    if (writeQueueSize !== this.#queued) this.traffic.showLife();
    this.#queued = writeQueueSize;
    const { bytesWritten: sent = 0, bytesRead: received = 0 } = this.cleartext ?? {};
    if (sent > 0) (this.#cleartextTraffic ??= new Traffic(true)).count(sent, received, isDelivering);
    if (!this.#route) this.#findOtherEnd();
  }

  override blocksUntil(now: number, quietWindow: number): number {
    const { traffic } = this;
    const latest = Math.max(...[this, this.#otherEnd ?? this].map((end) => end.traffic.blocksUntil(quietWindow, true)));
    if (latest <= now || this.isPutOff || this.#isServer() || isStandardStream(ownerOfHandle(this.handle))) return 0;
    if (this.child) return this.child.isClosed && super.mayCall() ? traffic.blocksUntil(quietWindow, false) : 0;
    const socket = ownerOfHandle(this.cleartext ?? this.handle);
    if (this.#otherEnd) {
      // With both ends here, the counts tell exactly whether anything is on its way to this one.
      const { bytesWritten = Infinity } = this.#otherEnd.handle;
      if (peek(this.handle, 'reading') === false) return 0;
      if (this.#otherEnd.handle.hasRef?.() === undefined) return traffic.blocksUntil(quietWindow, false);
      return bytesWritten > (this.handle.bytesRead ?? 0) ? latest : 0;
    }
    if (peek(socket, 'server')) return traffic.blocksUntil(quietWindow, this.handle.bytesRead === 0);
    return traffic.blocksUntil(quietWindow, (this.#cleartextTraffic ?? traffic).isOwed || isMidResponse(socket));
  }

  protected override answersBy(): number {
    if (this.#isServer() || this.isAccepted) return 0;
    this.#count(false);
    return this.traffic.wasAsked ? this.#lastCallback + REPLY_WINDOW : 0;
  }

  #count(isDelivering: boolean): void {
    const { bytesWritten = 0, bytesRead = 0 } = this.handle;
    this.traffic.count(bytesWritten, bytesRead, isDelivering);
  }

  #isServer(): boolean {
    return typeof this.handle.onconnection === 'function';
  }

  /** Whether it is a server that a client which was made at the real time `start` may have reached. */
  #hasServedSince(start: number): boolean {
    return !super.isClosed || this.#lastCallback >= start;
  }

  #noteServer(place: unknown): void {
    if (place === undefined) return;
    servers.set(place, this);
    this.#route = 'listening';
  }

  #noteClient(place: unknown): void {
    const server = servers.get(place);
    this.#leadsElsewhere = !server || !server.#hasServedSince(this.started);
  }

  #findOtherEnd(): void {
    const { handle } = this;
    const [here, there]: [Address, Address] = [{}, {}];
    if (this.#isServer())
      return this.#noteServer(handle.getsockname?.(here) === 0 ? here.port : peek(ownerOfHandle(handle), '_pipeName'));
    const path = paths.get(handle);
    // A pipe has no route, and so is asked at each look. Its server may be met later than it.
    if (path !== undefined && peek(ownerOfHandle(handle), 'readyState') === 'open') this.#noteClient(path);
    if (handle.getpeername?.(there) !== 0 || handle.getsockname?.(here) !== 0) return;
    this.#noteClient(there.port);
    const [from, to] = [here, there].map(({ address, port }) => `${address?.replace('::ffff:', '')} ${port}`);
    byRoute.set((this.#route = `${from} ${to}`), this);
    this.#otherEnd = byRoute.get(`${to} ${from}`);
    if (this.#otherEnd) this.#otherEnd.#otherEnd = this;
  }
}

/** Whether `node:http` or `fetch` has had only part of a response on this socket, or any HTTP/2 stream has. */
function isMidResponse(socket: unknown): boolean {
  for (const stream of http2Streams)
    if (peek(ownerOfHandle(stream), 'destroyed') !== false) http2Streams.delete(stream);
  const response = peek(peek(socket, '_httpMessage'), 'res');
  return Boolean(
    peek(response, 'complete') === false || peek(peekSymbol(socket, 'parser'), 'statusCode') || http2Streams.size,
  );
}
