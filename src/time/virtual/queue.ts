import { unsupported } from '../../scope/errors.js';
import { nativeRequire } from '../../scope/shared.js';
import type { VirtualTimer } from './timer.js';

interface Entry {
  readonly id: number;
  readonly args: readonly [VirtualTimer];
}

/** What is used of a fake-timers clock. Only its heap can tell which timer is next without firing it. */
interface FakeClock {
  now: number;
  readonly timerHeap: { peek(): Entry | undefined; readonly timers: readonly Entry[] };
  setTimeout(callback: () => void, delay: number, timer?: VirtualTimer): unknown;
  next(): void;
  clearTimeout(id: unknown): void;
}

const FIRST_SWEEP = 1024;

const ignore = (): void => {};

/** Timers in the order in which they are due, and then in which they were added. */
export class TimerQueue {
  readonly #fake = (nativeRequire('@sinonjs/fake-timers') as { createClock(): FakeClock }).createClock();
  #sweepAt = FIRST_SWEEP;

  constructor() {
    this.#fake.clearTimeout(this.#fake.setTimeout(ignore, 0));
    if (typeof this.#fake.timerHeap?.peek !== 'function') {
      throw unsupported('the timer heap of @sinonjs/fake-timers', '@sinonjs/fake-timers 15.5');
    }
  }

  add(timer: VirtualTimer): void {
    // The time is kept elsewhere. Queueing at the due time itself avoids the limit on a delay.
    this.#fake.now = timer.due;
    this.#fake.setTimeout(ignore, 0, timer);
    if (this.#fake.timerHeap.timers.length >= this.#sweepAt) this.#sweep();
  }

  /** The next timer to fire. */
  peek(): VirtualTimer | undefined {
    for (;;) {
      const timer = this.#fake.timerHeap.peek()?.args[0];
      if (!timer || timer.isPending) return timer;
      this.shift();
    }
  }

  shift(): void {
    this.#fake.next();
  }

  /** The pending timers, in no order. */
  all(): VirtualTimer[] {
    return this.#fake.timerHeap.timers.map(({ args }) => args[0]).filter((timer) => timer.isPending);
  }

  /** Node clears a timer without a word to us. Sweeping at each doubling frees those at a constant cost per timer. */
  #sweep(): void {
    const { timerHeap } = this.#fake;
    for (const { id } of timerHeap.timers.filter(({ args }) => !args[0].isPending)) this.#fake.clearTimeout(id);
    this.#sweepAt = Math.max(FIRST_SWEEP, 2 * timerHeap.timers.length);
  }
}
