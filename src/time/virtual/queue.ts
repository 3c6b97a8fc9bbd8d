import { unsupported } from '../../scope/errors.js';
import { nativeRequire } from '../../scope/shared.js';
import type { VirtualTimer } from './timer.js';

/** The fields by which fake-timers orders its timers, and ours to go with them. */
interface Entry {
  readonly callAt: number;
  readonly order: number;
  readonly timer: VirtualTimer;
  heapIndex?: number;
}

interface Heap {
  readonly timers: Entry[];
  peek(): Entry | undefined;
  push(entry: Entry): void;
  pop(): void;
}

interface FakeClock {
  readonly timerHeap?: Heap;
  setTimeout(callback: () => void, delay: number): unknown;
  clearTimeout(id: unknown): void;
}

const FIRST_SWEEP = 1024;

/**
 * The queue of a new fake-timers clock. The clock's own methods cannot tell which timer is next without firing it, and
 * would make a handle and a number for each, which Node has already done. The heap is internal, so
 * `package.json` pins the version.
 */
function createHeap(): Heap {
  const fake = (nativeRequire('@sinonjs/fake-timers') as { createClock(): FakeClock }).createClock();
  fake.clearTimeout(fake.setTimeout(() => {}, 0));
  if (typeof fake.timerHeap?.pop === 'function') return fake.timerHeap;
  throw unsupported('the timer heap of @sinonjs/fake-timers', '@sinonjs/fake-timers 15.5');
}

/** Timers in the order in which they are due, and then in which they were armed. */
export class TimerQueue {
  readonly #heap = createHeap();
  #sweepAt = FIRST_SWEEP;

  add(timer: VirtualTimer): void {
    this.#heap.push({ callAt: timer.due, order: timer.serial, timer, heapIndex: 0 });
    if (this.#heap.timers.length >= this.#sweepAt) this.#sweep();
  }

  /** The next timer to fire. */
  peek(): VirtualTimer | undefined {
    for (;;) {
      const timer = this.#heap.peek()?.timer;
      if (!timer || timer.isPending) return timer;
      this.shift();
    }
  }

  shift(): void {
    this.#heap.pop();
  }

  /** The pending timers, in no order. */
  all(): VirtualTimer[] {
    return this.#heap.timers.map(({ timer }) => timer).filter((timer) => timer.isPending);
  }

  /** Node clears a timer without a word to us. Sweeping at each doubling frees those at a constant cost per timer. */
  #sweep(): void {
    const heap = this.#heap;
    for (const entry of heap.timers.splice(0)) if (entry.timer.isPending) heap.push(entry);
    this.#sweepAt = Math.max(FIRST_SWEEP, 2 * heap.timers.length);
  }
}
