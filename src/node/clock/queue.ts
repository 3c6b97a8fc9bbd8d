import TinyQueue from 'tinyqueue';
import { Math } from '../../platform/builtins.js';
import type { VirtualTimer } from './timer.js';

/** A timer's place in the queue, which stays as it is if the timer is armed again. */
interface Entry {
  readonly due: number;
  readonly serial: number;
  readonly timer: VirtualTimer;
}

const FIRST_SWEEP = 1024;

const byTurn = (a: Entry, b: Entry): number => a.due - b.due || a.serial - b.serial;

/** Timers in the order in which they are due, and then in which they were armed. */
export class TimerQueue {
  #heap = new TinyQueue<Entry>([], byTurn);
  #sweepAt = FIRST_SWEEP;

  /** With those that have been cleared since the last sweep. */
  get size(): number {
    return this.#heap.length;
  }

  add(timer: VirtualTimer): void {
    this.#heap.push({ due: timer.due, serial: timer.serial, timer });
    if (this.#heap.length >= this.#sweepAt) this.#sweep();
  }

  /** The next timer to fire. */
  peek(): VirtualTimer | undefined {
    for (;;) {
      const timer = this.#heap.peek()?.timer;
      if (!timer || timer.isPending) return timer;
      this.shift();
      timer.forget();
    }
  }

  shift(): void {
    this.#heap.pop();
  }

  /** A pending timer that `matches`. The search starts among the later ones, which stay pending for longer. */
  find(matches: (timer: VirtualTimer) => boolean): VirtualTimer | undefined {
    return this.#heap.data.findLast(({ timer }) => timer.isPending && matches(timer))?.timer;
  }

  /** The pending timers, in no order. */
  all(): VirtualTimer[] {
    return this.#heap.data.map(({ timer }) => timer).filter((timer) => timer.isPending);
  }

  /** Node clears a timer without a word to us. Sweeping at each doubling frees those at a constant cost per timer. */
  #sweep(): void {
    const pending: Entry[] = [];
    for (const entry of this.#heap.data) {
      if (entry.timer.isPending) pending.push(entry);
      else entry.timer.forget();
    }
    if (pending.length < this.#heap.length) this.#heap = new TinyQueue(pending, byTurn);
    this.#sweepAt = Math.max(FIRST_SWEEP, 2 * pending.length);
  }
}
