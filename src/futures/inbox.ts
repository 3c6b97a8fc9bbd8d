import { Promise, Set } from '../platform/builtins.js';
import { race, type Raced } from './deadline.js';

/** Is shown one message after another, each of which it uses up, until it returns true or throws. */
export type Reader<T> = (message: T) => boolean;

interface Turn<T> {
  readonly read: Reader<T>;
  resolve(state: 'satisfied' | 'ended'): void;
  reject(error: unknown): void;
}

/** Messages, and the waits for them, both first in, first out. */
export class Inbox<T> {
  /** Called whenever a wait begins, for a source that sends only on demand. */
  onDemand: (() => void) | undefined;
  #messages: T[] = [];
  /** Where the unread messages start, since shifting a long array takes linear time. */
  #head = 0;
  readonly #turns = new Set<Turn<T>>();
  #end: { readonly failure: { readonly error: unknown } | undefined; isDelivered: boolean } | undefined;

  get size(): number {
    return this.#messages.length - this.#head;
  }

  get isAwaited(): boolean {
    return this.#turns.size > 0;
  }

  /** The error of the source, if no wait has been told of it. */
  get undeliveredFailure(): { readonly error: unknown } | undefined {
    return this.#end?.isDelivered ? undefined : this.#end?.failure;
  }

  put(message: T): void {
    this.#messages.push(message);
    this.#deliver();
  }

  /** Says that the source has no more, which waits learn once the messages before have been read. */
  end(failure?: { readonly error: unknown }): void {
    this.#end = { failure, isDelivered: false };
    this.#deliver();
  }

  /** Gives messages to `read`, once the earlier waits are over, for at most `limit` ms from now. */
  async wait(limit: number, read: Reader<T>): Promise<Raced<'satisfied' | 'ended'>> {
    let turn!: Turn<T>;
    const over = new Promise<'satisfied' | 'ended'>((resolve, reject) => (turn = { read, resolve, reject }));
    const raced = race(over, limit);
    this.#turns.add(turn);
    this.#deliver();
    this.onDemand?.();
    const result = await raced;
    this.#turns.delete(turn);
    return result;
  }

  #deliver(): void {
    for (const turn of this.#turns) {
      try {
        if (!this.#serve(turn)) break;
      } catch (error) {
        turn.reject(error);
      }
      this.#turns.delete(turn);
    }
    if (this.size === 0) [this.#messages, this.#head] = [[], 0];
  }

  /** Returns whether the turn is over. */
  #serve({ read, resolve }: Turn<T>): boolean {
    while (this.size > 0) {
      if (!read(this.#messages[this.#head++] as T)) continue;
      resolve('satisfied');
      return true;
    }
    if (!this.#end) return false;
    this.#end.isDelivered = true;
    if (this.#end.failure) throw this.#end.failure.error;
    resolve('ended');
    return true;
  }
}
