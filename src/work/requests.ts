import { Map, Object, WeakRef } from '../runtime/builtins.js';
import type { Trace } from '../runtime/traces.js';
import type { Job, Outlook } from './job.js';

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

/** Whether an async resource of this type calls back exactly once. Crypto's types all end in REQUEST. */
export function isRequestType(type: string): boolean {
  return requestNames.has(type) || (type.endsWith('REQUEST') && type !== 'HTTPCLIENTREQUEST');
}

/** An operation that Node runs off the main thread and then answers once. */
export class RequestJob implements Job {
  readonly isReferenced = true;
  readonly name: string;
  readonly origin: Trace | undefined;
  readonly #type: string;
  #request: WeakRef<{ ondone?: unknown; oncomplete?: unknown; async?: boolean }> | undefined;

  constructor(type: string, request: object, origin: Trace | undefined) {
    this.name = requestNames.get(type) ?? 'a crypto operation';
    this.origin = origin;
    this.#type = type;
    this.#request = new WeakRef(request);
  }

  onCallback(): void {
    this.#request = undefined;
  }

  outlook(): Outlook {
    const request = this.#request?.deref();
    if (!request) return 'done';
    // Synchronous crypto calls and writes make a request too, which is never answered.
    const ranAtOnce = requestNames.has(this.#type) ? request.async === false : !request.ondone;
    // A file's blob or web stream reads with requests that are pooled, and answered in C++.
    const isPooled = this.#type === 'FSREQCALLBACK' && !request.oncomplete;
    return ranAtOnce || isPooled ? 'done' : 'busy';
  }
}

/** A zlib stream. It reuses one handle for every chunk, so only its `write` tells that a chunk is on the thread pool. */
export class CompressionJob implements Job {
  readonly isReferenced = true;
  readonly name = 'a compression stream';
  readonly origin: Trace | undefined;
  #isBusy = false;

  /** `onWrite` is told of each chunk, since a stream can be idle, and so forgotten, between two. */
  constructor(handle: object, origin: Trace | undefined, onWrite: (job: CompressionJob) => void) {
    this.origin = origin;
    const { write } = handle as { write: (...args: unknown[]) => unknown };
    const value = (...args: unknown[]): unknown => {
      this.#isBusy = true;
      onWrite(this);
      return write.apply(handle, args);
    };
    Object.defineProperty(handle, 'write', { value, configurable: true, writable: true });
  }

  onCallback(): void {
    this.#isBusy = false;
  }

  outlook(): Outlook {
    return this.#isBusy ? 'busy' : 'done';
  }
}
