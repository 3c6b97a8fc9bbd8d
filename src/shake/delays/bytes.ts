// What sockets and pipes receive. Bytes wait ahead of the stream's own buffer, so that Node still decides when to emit
// them, and a paused stream stays silent.
import type { Socket } from 'node:net';
import { builtinModule, liveSitesBelow, natives } from '../../node/index.js';
import { isStandardStream, ownerOfHandle, peekSymbol } from '../../node/work/peers/handles.js';
import { Math, Object, Reflect } from '../../platform/builtins.js';
import { type Callable, catchingFaults, classNameOf, forward, peek } from '../../platform/index.js';
import { asOwnWork } from '../own-work.js';
import type { ActiveDelay } from '../shaken-step.js';
import { isOwnPort, noteOtherClock } from '../shifted-time.js';
import { startOf } from '../user-sites.js';
import { Backlog, backlogs, isEncrypted } from './backlog.js';
import { stepAtWork } from './steps.js';
import { hasSeveralWrites, isOpenedBy, lastWriteOf, watchWrites } from './writes.js';

const { Socket: SocketClass } = builtinModule('node:net');
const { push } = SocketClass.prototype;

/** The most that a pipe keeps whole. A larger write may come in parts, and on a network so may a smaller one. */
const WHOLE_WRITE = 4096;

export function shakeBytes(): void {
  watchWrites();
  forward<Callable>(SocketClass.prototype, 'push', {
    apply: function apply(target, socket: Socket, args: [Buffer | null]): unknown {
      const isReceived = liveSitesBelow(apply, 1)[0]?.getFileName() === 'node:internal/stream_base_commons';
      return isReceived ? receive(socket, args[0]) : Reflect.apply(target, socket, args);
    },
  });
  forward<Callable>(SocketClass.prototype, 'destroy', {
    apply(target, socket: Socket, args: [unknown]): unknown {
      const backlog = peek(args[0], 'syscall') === 'read' ? backlogs.get(socket) : undefined;
      backlog?.add({ error: args[0] });
      return backlog ? socket : Reflect.apply(target, socket, args);
    },
  });
}

/** An HTTP server's parser reads from the handle itself, unless this field says that another already does. */
export function shakeRequestBytes(handle: object): void {
  const set = (value: unknown): void =>
    void Object.defineProperty(handle, '_consumed', { value, writable: true, configurable: true });
  const get = (): boolean => backlogs.has(ownerOfHandle(handle) as Socket) || stepAtWork()?.needsPlaces === true;
  Object.defineProperty(handle, '_consumed', { get, set, configurable: true });
}

/**
 * TLS or HTTP/2 is taking a socket over. From now on it reads from the handle itself, and in a tick it takes what the
 * stream has buffered. Whatever is delayed has to be there by then.
 */
export function handOverBytes(taker: object): void {
  const isTaken = (socket: Socket): boolean =>
    peek(taker, '_parentWrap') === socket || peekSymbol(ownerOfHandle(taker), 'socket') === socket;
  const handOver = (): void => backlogs.forEach((backlog, socket) => isTaken(socket) && backlog.flush());
  if (backlogs.size > 0) asOwnWork(() => natives.nextTick(handOver));
}

/** Returns whether the socket should go on reading. */
function receive(socket: Socket, chunk: Buffer | null): boolean {
  const backlog = backlogs.get(socket);
  if (backlog) {
    backlog.add(chunk);
    return backlog.hasRoom;
  }
  const delay = catchingFaults(() => delayFor(socket, chunk));
  if (!delay) return push.call(socket, chunk);
  const cut = chunk && delay.point.lateness === 'split' ? cutIn(chunk) : 0;
  const backlogged = new Backlog(socket, delay, chunk && chunk.subarray(cut));
  if (cut > 0) push.call(socket, chunk?.subarray(0, cut));
  return backlogged.hasRoom;
}

function delayFor(socket: Socket, chunk: Buffer | null): ActiveDelay | undefined {
  const handle = peek(socket, '_handle') as object | null;
  if (!handle || isStandardStream(socket)) return undefined;
  if (!peek(socket, 'server') && !isOwnPort(socket.remotePort)) noteOtherClock();
  const test = stepAtWork();
  if (!test?.needsPlaces) return undefined;
  const isPipe = classNameOf(handle) === 'Pipe';
  const noun = peek(socket, 'server') ? 'server' : isPipe ? 'pipe' : 'connection';
  const own = startOf(peek(peek(socket, 'server'), '_handle') ?? peek(handle, '_parent') ?? handle);
  // A connection may be older than the test, and then the line that has used it says more than the one that opened it.
  const shownSites = own.some(test.isOwnSite) && isOpenedBy(socket, test) ? undefined : lastWriteOf(test, socket);
  const common = { noun, sites: own.length > 0 ? own : test.sites, shownSites };
  // A late request comes to much the same as a late reply, and the client's line says more.
  const rank = !chunk || noun === 'server' ? 1 : 0;
  const late = test.visit({ ...common, lateness: 'bytes', rank, operation: chunk ? 'data' : 'end' });
  const length = chunk?.length ?? 0;
  const isOneSmallWrite = length <= WHOLE_WRITE && !hasSeveralWrites(socket, length);
  const maySplit = length > 1 && !isEncrypted(socket) && !(isPipe && isOneSmallWrite);
  const split = maySplit
    ? test.visit({ ...common, lateness: 'split', rank: isOneSmallWrite ? 4 : 1, isRare: isOneSmallWrite })
    : undefined;
  // Two delays of one chunk would be one, and a finding would name both.
  if (late && split) test.isInvalid = true;
  return late ?? split;
}

/** The middle of `chunk`, or of its body if it starts with headers, which their parser would put together again. */
function cutIn(chunk: Buffer): number {
  const body = chunk.indexOf('\r\n\r\n') + 4;
  const from = body >= 4 && chunk.length - body > 1 ? body : 0;
  return from + Math.floor((chunk.length - from) / 2);
}
