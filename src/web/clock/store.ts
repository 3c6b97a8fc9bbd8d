// The store of timers, which is a clock of @sinonjs/fake-timers that is installed nowhere. It orders, numbers, repeats and
// fires them.
import FakeTimers from '@sinonjs/fake-timers';
import { Date } from '../../platform/builtins.js';
import { unsupported } from '../../platform/index.js';

/** A timer as fake-timers keeps it. */
interface Entry<T> {
  readonly callAt: number;
  readonly args: readonly [T];
}

/** What is used of its clock. Only `timerHeap` and `timers` are not public, and they are why its version is pinned. */
interface FakeClock<T> {
  now: number;
  setTimeout(fire: (timer: T) => void, delay: number, timer?: T): number;
  setInterval(fire: (timer: T) => void, delay: number, timer: T): number;
  clearTimeout(id: number): void;
  next(): void;
  readonly timerHeap: { peek(): Entry<T> | undefined };
  readonly timers: ReadonlyMap<number, Entry<T>>;
}

/** One for all clocks, so that no two timers get the same id. It is shown no global, so it calls none. */
let library: ReturnType<typeof FakeTimers.withGlobal> | undefined;

export class TimerStore<T extends { fire(): void }> {
  readonly #clock = (library ??= FakeTimers.withGlobal({ Date })).createClock(0) as unknown as FakeClock<T>;

  /** The first timer makes the heap, with globals that the test may yet stub. */
  constructor() {
    const clock = this.#clock;
    clock.clearTimeout(clock.setTimeout(fire, 1));
    if (!clock.timerHeap?.peek || !clock.timers?.get)
      throw unsupported('the timers inside @sinonjs/fake-timers', 'the version of it in its dependencies');
  }

  /** Gives the id of the timer, which is due `delay` whole milliseconds after `now`. */
  add(timer: T, now: number, delay: number, repeats: boolean): number {
    const clock = this.#clock;
    clock.now = now;
    return clock[repeats ? 'setInterval' : 'setTimeout'](fire, delay, timer);
  }

  remove(id: number): void {
    this.#clock.clearTimeout(id);
  }

  dueOf(id: number): number | undefined {
    return this.#clock.timers.get(id)?.callAt;
  }

  peek(): T | undefined {
    return this.#clock.timerHeap.peek()?.args[0];
  }

  /** In the order in which they were added. */
  all(): T[] {
    return [...this.#clock.timers.values()].map(({ args }) => args[0]);
  }

  fireNext(): void {
    this.#clock.next();
  }
}

function fire(timer: { fire(): void }): void {
  timer.fire();
}
