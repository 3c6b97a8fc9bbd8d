import { Object, Reflect } from '../../platform/builtins.js';
import { forward, type Trace } from '../../platform/index.js';
import { builtinModule } from '../index.js';
import type { Job, Outlook } from './job.js';
import { addToOwner, resources, watching } from './resources.js';

/** A zlib stream. It reuses one handle for every chunk, so only its `write` tells that a chunk is on the thread pool. */
export class CompressionJob implements Job {
  readonly isReferenced = true;
  readonly name = 'a compression stream';
  readonly kind = 'task';
  readonly origin: Trace | undefined;
  #isBusy = false;

  constructor(handle: object, origin: Trace | undefined) {
    this.origin = origin;
    const { write } = handle as { write: (...args: unknown[]) => unknown };
    const value = (...args: unknown[]): unknown => {
      this.#isBusy = true;
      // Between two chunks it is done, and so forgotten. The next is written in the context of whoever made the stream.
      addToOwner(this);
      watching.watcher?.onActivity(this);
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

/** Gives a job to each stream that was made while nothing watched, when it is next used. */
export function observeCompression(): void {
  let base: object = builtinModule('node:zlib').Gzip.prototype;
  while (!Object.hasOwn(base, '_transform')) base = Object.getPrototypeOf(base) as object;
  forward<() => unknown>(base, '_transform', {
    apply(target, stream: { _handle?: object | null }, args): unknown {
      const handle = watching.watcher && stream._handle;
      if (handle && !resources.get(handle)) resources.set(handle, { job: new CompressionJob(handle, undefined) });
      return Reflect.apply(target, stream, args);
    },
  });
}
