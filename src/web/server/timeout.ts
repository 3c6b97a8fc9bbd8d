import { VIRTUAL_TIMER } from '../clock/forwarders/timers.js';
import type { VirtualTimer } from '../clock/timer.js';

/** The handle of a virtual timer, with the methods of Node's class of this name. */
export class Timeout {
  readonly #timer: VirtualTimer;

  constructor(timer: VirtualTimer) {
    this.#timer = timer;
  }

  get [VIRTUAL_TIMER](): VirtualTimer {
    return this.#timer;
  }

  ref(): this {
    this.#timer.isReferenced = true;
    return this;
  }

  unref(): this {
    this.#timer.isReferenced = false;
    return this;
  }

  hasRef(): boolean {
    return this.#timer.isReferenced;
  }

  refresh(): this {
    this.#timer.refresh();
    return this;
  }

  close(): this {
    this.#timer.cancel();
    return this;
  }

  [Symbol.dispose](): void {
    this.#timer.cancel();
  }

  [Symbol.toPrimitive](): number {
    return this.#timer.id;
  }
}
