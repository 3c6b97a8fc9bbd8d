import { Map, WeakRef, WeakSet } from '../../platform/builtins.js';
import type { Trace } from '../../platform/index.js';
import { natives } from '../index.js';
import type { Job, Outlook } from './job.js';
import { CPU_SAMPLE, isOtherThreadAtWork } from './processor.js';

const FILE_SYSTEM = ['FSREQCALLBACK', 'FSREQPROMISE', 'FILEHANDLECLOSEREQ'];
const LOOKUP = ['GETADDRINFOREQWRAP', 'GETNAMEINFOREQWRAP', 'QUERYWRAP'];
const CONNECT = ['TCPCONNECTWRAP', 'PIPECONNECTWRAP'];
const WRITE = ['WRITEWRAP', 'SHUTDOWNWRAP', 'UDPSENDWRAP'];

const requestNames = new Map([
  ...FILE_SYSTEM.map((type) => [type, 'a file operation'] as const),
  ...LOOKUP.map((type) => [type, 'a DNS lookup'] as const),
  ...CONNECT.map((type) => [type, 'a connection attempt'] as const),
  ...WRITE.map((type) => [type, 'a write'] as const),
]);

/** Whether an async resource of this type calls back exactly once. */
export function isRequestType(type: string): boolean {
  return requestNames.has(type) || isLookupOrCrypto(type);
}

/** Whether a module loader makes requests of this type: it reads files, or asks a runner's main process for them. */
export function isLoadersType(type: string): boolean {
  return FILE_SYSTEM.includes(type) || WRITE.includes(type);
}

/** Crypto's types all end in REQUEST. */
export function isLookupOrCrypto(type: string): boolean {
  return LOOKUP.includes(type) || (type.endsWith('REQUEST') && type !== 'HTTPCLIENTREQUEST');
}

/** The requests that libuv lists while they run. One that failed to start is not listed, and never calls back. */
const LISTED = /^FSREQ|CONNECTWRAP$|INFOREQWRAP$/;

/** In real milliseconds: the wait for a pooled read, and for a file request where threads can and cannot be seen. */
const POOLED_READ = 100;
const FILE_WAIT = 1000;
const BLIND_FILE_WAIT = 30_000;

let listed = { at: -1, requests: new WeakSet<object>() };

/** Whether libuv lists `request`, if it can be asked. One look serves all the jobs that are asked at `now`. */
export function isListed(request: object, now: number): boolean | undefined {
  if (!natives.activeRequests) return undefined;
  if (listed.at !== now) listed = { at: now, requests: new WeakSet(natives.activeRequests()) };
  return listed.requests.has(request);
}

/** An operation that Node runs off the main thread and then answers once. */
export class RequestJob implements Job {
  readonly isReferenced = true;
  readonly name: string;
  readonly origin: Trace | undefined;
  readonly kind: 'task' | 'exchange';
  readonly type: 'write' | undefined;
  readonly #resourceType: string;
  readonly #started = natives.now();
  #blocksUntil = this.#started + FILE_WAIT;
  #request: WeakRef<{ ondone?: unknown; oncomplete?: unknown; async?: boolean }> | undefined;

  constructor(type: string, request: object, origin: Trace | undefined) {
    this.name = requestNames.get(type) ?? 'a crypto operation';
    this.type = WRITE.includes(type) ? 'write' : undefined;
    this.origin = origin;
    this.kind = type === 'WRITEWRAP' || type === 'SHUTDOWNWRAP' ? 'exchange' : 'task';
    this.#resourceType = type;
    this.#request = new WeakRef(request);
  }

  /** A file call leaves such a request if it throws for a bad argument, or if mock-fs answers it. */
  get mayBeLost(): boolean {
    return this.#resourceType === 'FSREQCALLBACK' || (!natives.activeRequests && LISTED.test(this.#resourceType));
  }

  onCallback(): void {
    this.#request = undefined;
  }

  outlook(now: number): Outlook {
    const request = this.#request?.deref();
    // Synchronous crypto calls and writes make a request too, which is never answered.
    if (!request || (requestNames.has(this.#resourceType) ? request.async === false : !request.ondone)) return 'done';
    // A file's blob or web stream reads with pooled requests. Nothing tells when one ends, so it is given a moment.
    if (this.#resourceType === 'FSREQCALLBACK' && !request.oncomplete)
      return now < this.#started + POOLED_READ ? this.#started + POOLED_READ : 'done';
    return LISTED.test(this.#resourceType) && isListed(request, now) === false ? 'done' : 'busy';
  }

  /** After a while, one that may be lost blocks a clock only while some thread could be working on it. */
  blocksUntil(now: number): number {
    if (!this.mayBeLost) return Infinity;
    const isNearEnd = this.#blocksUntil - now <= 2 * CPU_SAMPLE;
    if (isNearEnd && (isOtherThreadAtWork() ?? now < this.#started + BLIND_FILE_WAIT))
      this.#blocksUntil = now + 4 * CPU_SAMPLE;
    return this.#blocksUntil;
  }
}
