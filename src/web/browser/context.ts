// A page cannot follow code through its promises. So a value is exact only inside the call that sets it. After that it is in
// force for the whole page, until its work has ended.
import { NativePromise, Promise } from '../../platform/builtins.js';
import type { ContextStorage } from '../../platform/platform.js';
import { singletonIn } from '../../platform/singletons.js';

interface Entry {
  readonly value: unknown;
  /** Whether `enterWith` has made it. */
  readonly isEntered: boolean;
  /** Not before the next microtask, so that the rest of the caller's code stays outside. */
  isInForce: boolean;
  /** The entry that was in force when this one was made. */
  readonly outer: Entry | undefined;
}

class PageStorage implements ContextStorage<unknown> {
  /** Called before the entries are read. */
  beforeRead: (() => void) | undefined;
  /** Oldest first. */
  readonly #entries: Entry[] = [];
  /** That of the call of `run` which is under way. */
  #running: Entry | undefined;

  /** Whether the running code is inside a call of `run`, and so known to have its value. */
  get isExact(): boolean {
    return this.#running !== undefined;
  }

  getStore(): unknown {
    this.beforeRead?.();
    return this.#current()?.value;
  }

  /** If `body` gives a promise, the result is one of the same outcome, and `value` lasts until then. */
  run<Result>(value: unknown, body: () => Result): Result {
    const before = this.#running;
    const entry =
      value === undefined ? { value, isEntered: false, isInForce: false, outer: before } : this.#add(value, false);
    let isLasting = false;
    this.#running = entry;
    try {
      const result = body();
      isLasting = value !== undefined && result instanceof NativePromise;
      return isLasting ? ((result as Promise<unknown>).finally(() => this.#remove(entry)) as Result) : result;
    } finally {
      this.#running = before;
      if (!isLasting) this.#remove(entry);
    }
  }

  /** `undefined` ends the last value that was entered, and all that have been set since. */
  enterWith(value: unknown): void {
    if (value !== undefined) return void this.#add(value, true);
    const index = this.#entries.findLastIndex(({ isEntered }) => isEntered);
    if (index >= 0) this.#entries.length = index;
  }

  isAmbiguous(): boolean {
    const last = this.#running ? undefined : this.#current();
    if (!last || last.isEntered) return false;
    return this.#entries.some(
      (each) => each !== last && each.isInForce && !each.isEntered && each.outer === last.outer,
    );
  }

  #current(): Entry | undefined {
    return this.#running ?? this.#entries.findLast(({ isInForce }) => isInForce);
  }

  #add(value: unknown, isEntered: boolean): Entry {
    const entry = { value, isEntered, isInForce: false, outer: this.#current() };
    this.#entries.push(entry);
    // This is ahead of whatever the body queues.
    void Promise.resolve().then(() => (entry.isInForce = true));
    return entry;
  }

  #remove(entry: Entry): void {
    const index = this.#entries.lastIndexOf(entry);
    if (index >= 0) this.#entries.splice(index, 1);
  }
}

export const pageStorage = singletonIn(globalThis, 'page-storage', () => new PageStorage());
