// The thread's sockets, children, workers, ports and watchers, while a watcher is there. They are everybody's, since pools outlive tests.
import type { Worker } from 'node:worker_threads';
import { FinalizationRegistry, Map, Reflect, Set, WeakRef } from '../../../platform/builtins.js';
import { type Callable, classNameOf, forward, peek, type Trace } from '../../../platform/index.js';
import { subscribe, threads } from '../../builtins.js';
import { mainProcess, natives } from '../../index.js';
import { resources, watching } from '../resources.js';
import { awaitMoment } from '../unseen.js';
import { ChildPeer } from './child.js';
import { activeHandles, isRunnersChannel, peekSymbol } from './handles.js';
import { forgetMessages, isOverdue, observeDatagrams, onMessage } from './messages.js';
import { type Handle, Peer } from './peer.js';
import { forgetSockets, observePaths, SocketPeer } from './socket.js';
import { WorkerPeer, workersByPort } from './worker.js';

/** In real milliseconds: how long a signal may be on its way. */
const SIGNAL_DELAY = 10;

const peers = new Map<object, Peer>();
/** The sockets and workers that were made while nothing watched. Node lists neither a worker nor an unref'd socket. */
const announced = new Set<WeakRef<object>>();
const forgotten = new FinalizationRegistry<WeakRef<object>>((reference) => announced.delete(reference));
let lastCallback = -Infinity;
let lastFromOutside = -Infinity;
let isListening = false;

/** A file watcher hears of a change a moment after the operation that made it has ended. */
class WatcherPeer extends Peer {
  /** That of `fs.watchFile` polls on a timer of libuv's. */
  override get isOutside(): boolean {
    return classNameOf(this.handle) === 'StatWatcher';
  }

  override owesAnswer(): boolean {
    return false;
  }

  override blocksUntil(_now: number, quietWindow: number): number {
    return this.mayCall() ? lastCallback + quietWindow / 10 : 0;
  }
}

/** A UDP socket or a message port. One that listens for no answer is not referenced, or has been closed. */
class MessagePeer extends Peer {
  override owesAnswer(since: number): boolean {
    return this.isReferenced && isOverdue(this.handle, since);
  }
}

export function listenForPeers(): void {
  if (isListening) return;
  isListening = true;
  const announce = (target: object): void => {
    const reference = new WeakRef(target);
    announced.add(reference);
    forgotten.register(target, reference);
  };
  subscribe('net.client.socket', (message) => announce((message as { socket: object }).socket));
  subscribe('worker_threads', (message) => {
    const { worker } = message as { worker: Worker };
    announce(worker);
    if (watching.watcher) meetWorker(worker, true);
  });
}

/** `process.kill` ends in this. A signal to this process comes with a later poll, and one to a child asks it to act. */
export function observeSignals(): void {
  forward<Callable>(mainProcess, '_kill', {
    apply(target, self, args: [pid: number, signal: number]): unknown {
      const code: unknown = Reflect.apply(target, self, args);
      const [pid, signal] = args.map(Number);
      if (code !== 0 || signal === 0) return code;
      for (const peer of peers.values()) if (peer instanceof ChildPeer) peer.onSignal(pid ?? 0);
      awaitMoment('a signal', SIGNAL_DELAY);
      return code;
    },
  });
}

/** The peer of a handle that is being made. */
export function newPeer(handle: Handle, origin: Trace | undefined): Peer | undefined {
  const peer = createPeer(handle);
  if (peer) peer.origin = origin;
  if (peer && watching.watcher && !(peer instanceof WorkerPeer)) enter(handle, peer);
  return peer;
}

function createPeer(handle: Handle): Peer | undefined {
  switch (classNameOf(handle)) {
    case 'TCP':
    case 'Pipe':
      return new SocketPeer(handle);
    case 'Process':
      return new ChildPeer(handle);
    case 'Worker':
      return new WorkerPeer(handle);
    case 'UDP':
      return new MessagePeer('UDP socket', handle);
    case 'MessagePort':
      return new MessagePeer('message port', handle);
    case 'FSEvent':
    case 'StatWatcher':
      return new WatcherPeer('file watcher', handle);
  }
  return undefined;
}

function enter(handle: Handle, peer: Peer): void {
  peers.set(handle, peer);
  if (classNameOf(handle) === 'UDP') observeDatagrams(handle);
  if (classNameOf(handle) === 'Pipe') observePaths(handle);
}

/** The peer of a handle that is already there. */
function meet(handle: Handle, isAsked: boolean): Peer | undefined {
  if (peers.has(handle) || workersByPort.has(handle) || isRunnersChannel(handle)) return peers.get(handle);
  const peer = (resources.get(handle)?.job as Peer | undefined) ?? createPeer(handle);
  peer?.startAfresh(isAsked);
  if (peer) enter(handle, peer);
  return peer;
}

function meetWorker(worker: Worker, isAsked: boolean): void {
  const peer = meet(peekSymbol(worker, 'kHandle') ?? {}, isAsked);
  for (const port of peer instanceof WorkerPeer ? peer.attach(worker) : []) {
    peers.delete(port);
    forgetMessages(port);
  }
}

/** Meets a socket, server, child or the like by its public object, or else by its handle. */
function meetOwner(owner: object, isAsked: boolean): Peer | undefined {
  if (peek(owner, '_isStdio')) return undefined;
  // A UDP socket keeps its handle elsewhere, and warns of a look at `_handle`.
  const udpState = peekSymbol(owner, 'state symbol');
  const outer = (udpState ? peek(udpState, 'handle') : peek(owner, '_handle')) ?? owner;
  const inner = classNameOf(outer) === 'TLSWrap' ? peek(outer, '_parent') : undefined;
  const peer = meet(inner ?? outer, isAsked);
  if (inner && peer instanceof SocketPeer) peer.cleartext = outer;
  return peer;
}

/**
 * The open peers, brought up to date. One that is found later than `isFirst` was idle in a pool, and has just been
 * given work.
 */
export function scanPeers(isFirst = false): Peer[] {
  for (const owner of activeHandles()) meetOwner(owner, !isFirst);
  for (const reference of isFirst ? announced : []) {
    const owner = reference.deref();
    if (owner instanceof threads.Worker && owner.threadId !== -1) meetWorker(owner, false);
    else if (owner && !(owner instanceof threads.Worker) && !peek(owner, 'destroyed')) meetOwner(owner, false);
    else announced.delete(reference);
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
export function onPeerCallback(resource: object, isInTest: boolean): boolean {
  const kind = classNameOf(resource);
  if (/^(?:FSReq|FileHandle)/.test(kind)) lastCallback = natives.now();
  const worker = workersByPort.get(resource);
  if (worker?.isUsersPort(resource)) worker.onMessage();
  const peer = kind === 'TLSWrap' ? meetOwner(resource, true) : peers.get(resource);
  if (peer && (kind === 'MessagePort' || kind === 'UDP')) onMessage(resource);
  peer?.observe?.(true);
  if (peer instanceof SocketPeer) peer.child?.observe?.(true);
  if (peer instanceof SocketPeer && peer.isOutside) {
    lastFromOutside = natives.now();
    peer.servesSuite ||= !isInTest;
  }
  return (
    peer !== undefined || worker !== undefined || /^HTTP/i.test(kind) || /^HTTP/.test(String(peek(resource, 'type')))
  );
}

/** Says that the socket of `handle` is not connecting, until the function that it returns is called. */
export function putOff(handle: object): () => void {
  const peer = resources.get(handle)?.job;
  if (!(peer instanceof Peer)) return () => {};
  peer.isPutOff = true;
  return () => {
    peer.isPutOff = false;
    peer.startAfresh(true);
  };
}

/** Whether a server in another process or thread has been heard from since the real time `start`. */
export function hasHeardFromOutside(start: number): boolean {
  return lastFromOutside >= start;
}

/** Forgets what `unref()`'d workers and children have been asked. A compiler's has answered in a way that nothing sees. */
export function forgetBackgroundTraffic(): void {
  for (const peer of peers.values()) if (!(peer instanceof SocketPeer) && !peer.isReferenced) peer.startAfresh(false);
}

export function forgetPeers(): void {
  peers.clear();
  lastFromOutside = -Infinity;
  forgetSockets();
  forgetMessages();
}
