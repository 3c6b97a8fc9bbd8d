// What this thread writes to sockets: from which line, and where each write begins.
import type { Socket } from 'node:net';
import { builtinModule } from '../../node/index.js';
import { isStandardStream } from '../../node/work/peers/handles.js';
import { Map, Reflect, WeakMap } from '../../platform/builtins.js';
import { type Callable, type CallSite, catchingFaults, forward, peek } from '../../platform/index.js';
import type { ShakenStep } from '../shaken-step.js';
import { sitesNow } from '../user-sites.js';
import { stepAtWork } from './steps.js';

const KEPT_STARTS = 16;

/** By the ports of a connection, in the direction of the writes: the offsets at which the latest have begun. */
const starts = new Map<string, number[]>();
const lastWrites = new WeakMap<
  ShakenStep,
  { any: readonly CallSite[]; bySocket: WeakMap<Socket, readonly CallSite[]> }
>();
const openers = new WeakMap<object, ShakenStep>();

export function watchWrites(): void {
  forward<Callable>(builtinModule('node:net').Socket.prototype, '_writeGeneric', {
    apply: function apply(target, socket: Socket, args): unknown {
      const step = stepAtWork();
      if (step?.needsPlaces && !isStandardStream(socket)) catchingFaults(() => noteWrite(step, socket, apply));
      return Reflect.apply(target, socket, args);
    },
  });
}

function noteWrite(step: ShakenStep, socket: Socket, above: Callable): void {
  const offset = peek(peek(socket, '_handle'), 'bytesWritten');
  if (typeof offset === 'number' && !socket.connecting && socket.localPort) {
    const key = `${socket.localPort} ${socket.remotePort}`;
    starts.set(key, [...(offset > 0 ? (starts.get(key) ?? []) : []).slice(-KEPT_STARTS), offset]);
  }
  const sites = peek(socket, 'server') ? [] : sitesNow(step, above);
  if (!sites.some(step.isOwnSite)) return;
  const bySocket = lastWrites.get(step)?.bySocket ?? new WeakMap<Socket, readonly CallSite[]>();
  lastWrites.set(step, { any: sites, bySocket: bySocket.set(socket, sites) });
}

/** Whether the `length` bytes that `socket` has just read are known to come of more than one write. */
export function hasSeveralWrites(socket: Socket, length: number): boolean {
  const end = socket.bytesRead;
  return (
    starts.get(`${socket.remotePort} ${socket.localPort}`)?.some((start) => start > end - length && start < end) ===
    true
  );
}

/** The frames of the last write of `step` to `socket`, or else to any other. */
export function lastWriteOf(step: ShakenStep, socket: Socket): readonly CallSite[] | undefined {
  const writes = lastWrites.get(step);
  return writes?.bySocket.get(socket) ?? writes?.any;
}

export function noteOpener(handle: object, step: ShakenStep): void {
  openers.set(handle, step);
}

/** For a socket that a server has accepted, it is the server that counts. */
export function isOpenedBy(socket: Socket, step: ShakenStep): boolean {
  const handle = peek(peek(socket, 'server') ?? socket, '_handle');
  return openers.get((peek(handle, '_parent') ?? handle) as object) === step;
}
