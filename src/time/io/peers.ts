// The thread's sockets, children, workers, ports and watchers. They are everybody's, since pools outlive tests.
import type { Worker } from 'node:worker_threads';
import {
  FinalizationRegistry,
  Map,
  Server,
  Set,
  subscribe,
  threads,
  WeakMap,
  WeakRef,
} from '../../runtime/builtins.js';
import { overhear } from '../../runtime/forward.js';
import { classNameOf, peek } from '../../runtime/kinds.js';
import { natives } from '../../runtime/natives.js';
import { captureTrace, type Trace } from '../../runtime/traces.js';
import { activeHandles, isHandleType, isRunnersChannel, peekSymbol } from '../../work/handles.js';
import { runningClocks } from '../virtual/running.js';
import { ChildPeer } from './children.js';
import { forgetMessages, onMessage, overhearDatagrams } from './messages.js';
import { type Handle, Peer } from './peer.js';
import { forgetSockets, http2Streams, SocketPeer } from './sockets.js';
import { WorkerPeer } from './workers.js';

const peers = new Map<object, Peer>();
const workersByPort = new WeakMap<object, WorkerPeer>();
/** The sockets and workers that were made while no clock ran. Node lists neither a worker nor an unref'd socket. */
const announced = new Set<WeakRef<object>>();
const forgotten = new FinalizationRegistry<WeakRef<object>>((reference) => announced.delete(reference));
/** A server makes its handle some ticks after the user's call. */
const listenOrigins = new WeakMap<object, Trace>();
let lastCallback = -Infinity;
let workerOrigin: Trace | undefined;

/** A file watcher hears of a change a moment after the operation that made it has ended. */
class WatcherPeer extends Peer {
  override heldUntil(_now: number, quietWindow: number): number {
    return this.mayCall() ? lastCallback + quietWindow / 10 : 0;
  }
}

export function listenForPeers(): void {
  const announce = (target: object): void => {
    const reference = new WeakRef(target);
    announced.add(reference);
    forgotten.register(target, reference);
  };
  subscribe('net.client.socket', (message) => announce((message as { socket: object }).socket));
  subscribe('worker_threads', (message) => {
    const { worker } = message as { worker: Worker };
    announce(worker);
    if (runningClocks.length > 0) meetWorker(worker, true).origin = workerOrigin;
  });
}

export function overhearServers(): void {
  overhear(Server.prototype, 'listen', function onListen(server: Server) {
    if (runningClocks.length > 0) listenOrigins.set(server, captureTrace(onListen));
  });
}

export function workerOfPort(port: object): WorkerPeer | undefined {
  return workersByPort.get(port);
}

function meetWorker(worker: Worker, isNew: boolean): WorkerPeer {
  const peer = new WorkerPeer(worker, isNew);
  peers.set(worker, peer);
  for (const port of [peer.port, peer.controlPort]) {
    if (!port) continue;
    workersByPort.set(port, peer);
    peers.delete(port);
    forgetMessages(port);
  }
  return peer;
}

/** Takes note of an async resource that is being made, and returns whether it is a handle. */
export function meetHandle(type: string, resource: object, trace: () => Trace | undefined): boolean {
  if (type === 'HTTP2STREAM') http2Streams.add(resource);
  if (!isHandleType(type)) return false;
  const peer = meet(resource, true, true);
  if (peer) peer.origin = trace();
  else if (type === 'WORKER') workerOrigin = trace();
  return true;
}

function meet(handle: Handle, isNew: boolean, isBeingMade = false): Peer | undefined {
  const known = peers.get(handle);
  if (known || workersByPort.has(handle) || isRunnersChannel(handle)) return known;
  const peer = createPeer(handle, isNew, isBeingMade);
  if (peer) peers.set(handle, peer);
  return peer;
}

function createPeer(handle: Handle, isNew: boolean, isBeingMade: boolean): Peer | undefined {
  switch (classNameOf(handle)) {
    case 'TCP':
    case 'Pipe':
      return new SocketPeer(handle, isNew, isBeingMade);
    case 'Process':
      return new ChildPeer(handle, isNew);
    case 'UDP':
      overhearDatagrams(handle);
      return new Peer('a UDP socket', handle);
    case 'MessagePort':
      return new Peer('a message port', handle);
    case 'FSEvent':
    case 'StatWatcher':
      return new WatcherPeer('a file watcher', handle);
  }
  return undefined;
}

/** Meets a socket, server, child or the like by its public object, or else by its handle. */
function meetOwner(owner: object, isNew: boolean): Peer | undefined {
  if (peek(owner, '_isStdio')) return undefined;
  // A UDP socket keeps its handle elsewhere, and warns of a look at `_handle`.
  const udpState = peekSymbol(owner, 'state symbol');
  const outer = (udpState ? peek(udpState, 'handle') : peek(owner, '_handle')) ?? owner;
  const inner = classNameOf(outer) === 'TLSWrap' ? peek(outer, '_parent') : undefined;
  const peer = meet(inner ?? outer, isNew);
  if (inner && peer instanceof SocketPeer) peer.cleartext = outer;
  if (peer) peer.origin = listenOrigins.get(owner) ?? peer.origin;
  return peer;
}

/**
 * The open peers, brought up to date. One that is found later than `isFirst` was idle in a pool, and has just been
 * given work.
 */
export function scanPeers(isFirst: boolean): Peer[] {
  for (const owner of activeHandles()) meetOwner(owner, !isFirst);
  for (const reference of isFirst ? announced : []) {
    const owner = reference.deref();
    if (owner instanceof threads.Worker && owner.threadId !== -1) meetWorker(owner, false);
    else if (owner) meetOwner(owner, false);
  }
  for (const [handle, peer] of peers) {
    if (peer.isClosed) peers.delete(handle);
    else peer.observe?.(false);
    for (const pipe of peer instanceof ChildPeer ? peer.pipes() : []) {
      const member = peers.get(pipe);
      if (member instanceof SocketPeer) member.child = peer;
    }
  }
  return [...peers.values()];
}

/** Takes note of a callback that is about to run, and returns whether it is a peer's. */
export function onPeerCallback(resource: object): boolean {
  const kind = classNameOf(resource);
  if (/^(?:FSReq|FileHandle)/.test(kind)) lastCallback = natives.now();
  const worker = workersByPort.get(resource);
  if (worker?.port === resource) worker.onMessage();
  const peer = kind === 'TLSWrap' ? meetOwner(resource, true) : peers.get(resource);
  if (peer && (kind === 'MessagePort' || kind === 'UDP')) onMessage(resource);
  peer?.observe?.(true);
  if (peer instanceof SocketPeer) peer.child?.observe?.(true);
  return (
    peer !== undefined || worker !== undefined || /^HTTP/i.test(kind) || /^HTTP/.test(String(peek(resource, 'type')))
  );
}

export function forgetPeers(): void {
  peers.clear();
  forgetSockets();
  forgetMessages();
  workerOrigin = undefined;
}
