import { Map, Object, Set, WeakSet } from '../../../platform/builtins.js';
import { classNameOf, peek } from '../../../platform/index.js';
import { Server, threads } from '../../builtins.js';
import { mainProcess, natives, threadSingleton } from '../../index.js';

export const HANDLE_TYPES: ReadonlySet<string> = new Set(
  'TCPWRAP PIPEWRAP TCPSERVERWRAP PIPESERVERWRAP UDPWRAP PROCESSWRAP WORKER MESSAGEPORT FSEVENTWRAP STATWATCHER'.split(
    ' ',
  ),
);

/** The `net.Socket`, `ChildProcess` or other public object that a libuv handle belongs to. */
export function ownerOfHandle(handle: object): unknown {
  return peekSymbol(handle, 'owner_symbol');
}

/** Node opens these on first use, which may be a test's. */
export function isStandardStream(socket: unknown): boolean {
  return Boolean(peek(socket, '_isStdio')) || peek(socket, 'fd') === 0;
}

const runnersPorts = threadSingleton('runners-ports', () => new WeakSet<object>());

/** For a runner whose worker threads report over ports of their own, to call before any of the user's code has run. */
export function noteRunnersPorts(): void {
  for (const handle of activeHandles()) if (handle instanceof threads.MessagePort) runnersPorts.add(handle);
}

/** The line to whoever started this process or thread, over which a runner reports. */
export function isRunnersChannel(handle: object): boolean {
  return (
    handle === threads.parentPort || runnersPorts.has(handle) || handle === peekSymbol(mainProcess, 'kChannelHandle')
  );
}

/** The sockets, servers, children and ports that keep the thread alive, whoever opened them. */
export function activeHandles(): object[] {
  const all = natives.activeHandles?.() ?? [];
  return all.filter((owner) => !isStandardStream(owner) && !isRunnersChannel(owner));
}

/** Whether nothing outside this thread can call: no operation is under way, and each connection has both its ends here. */
export function isCutOff(): boolean {
  const others = activeHandles().filter((owner) => !(owner instanceof Server));
  const route = (socket: object, from: string, to: string): string =>
    `${String(peek(socket, from))} ${String(peek(socket, to))}`;
  const routes = new Set(others.map((socket) => route(socket, 'localPort', 'remotePort')));
  const isLocal = (owner: object): boolean =>
    peek(owner, 'remotePort') !== undefined && routes.has(route(owner, 'remotePort', 'localPort'));
  // A write to a peer that does not read is listed too.
  return (
    natives.activeRequests?.().every((request) => classNameOf(request) === 'WriteWrap') === true &&
    others.every(isLocal)
  );
}

const lastSymbols = new Map<string, symbol>();

/** Reads a field that Node keeps under a private symbol. */
export function peekSymbol(target: unknown, description: string): unknown {
  let key = lastSymbols.get(description);
  if (!key || !Object.hasOwn(target ?? {}, key))
    key = Object.getOwnPropertySymbols(target ?? {}).find((symbol) => symbol.description === description);
  if (key) lastSymbols.set(description, key);
  return key && peek(target, key);
}
