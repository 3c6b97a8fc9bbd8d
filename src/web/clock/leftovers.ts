import { realClock } from '../../platform/index.js';
import type { WebClock } from './clock.js';
import type { VirtualTimer } from './timer.js';

/** Leftovers may start this many further timers, and ten for each of their own number. Any more come from a poller. */
const FURTHER_TIMERS = 1000;

/** The one-shot timers that a body has left on a clock. Until `end`, no other timer fires. */
export class Leftovers {
  readonly #clock: WebClock;
  readonly #setAside: VirtualTimer[] = [];

  /**
   * It leaves out the timers that `spares` accepts. Those that the leftovers start count only until a quiet window after the
   * real time `deadline`, since each round of a poller may make a request.
   */
  constructor(clock: WebClock, spares: (timer: VirtualTimer) => boolean, deadline: number) {
    const first = clock.armings;
    const last = first + FURTHER_TIMERS + 10 * clock.store.all().length;
    const isInAllowance = ({ serial }: VirtualTimer): boolean =>
      serial <= first || (serial <= last && realClock.now() < deadline + clock.realWork.quietWindow);
    this.#clock = clock;
    clock.renewTraces();
    clock.setsAside = (timer) => {
      if (timer.isReferenced && !timer.isInterval && !spares(timer) && isInAllowance(timer)) return false;
      timer.setAside();
      return this.#setAside.push(timer) > 0;
    };
  }

  get hasAny(): boolean {
    return this.#clock.isRunning && this.#clock.nextTimer() !== undefined;
  }

  /** Fires them, and waits for the real work that they set off. */
  async runOut(): Promise<void> {
    const clock = this.#clock;
    do await clock.advanceTo(clock.nextTimer()?.due ?? clock.now());
    while (this.hasAny);
  }

  /** Puts the other timers back, since a fixture's clean-up may wait for them. */
  end(): void {
    this.#clock.setsAside = undefined;
    for (const timer of this.#setAside) {
      if (!this.#clock.isRunning) timer.clear();
      else if (timer.isPending) timer.restart();
    }
  }
}
