import { Map } from '../../runtime/builtins.js';
import { type Frame, tracedFrames } from '../../runtime/index.js';
import { currentScope, type ScopeClock } from '../../scope/scope.js';
import { PromiseWatch } from '../../work/promises.js';

/** Capturing a stack is slow, so only so many of a test's `await`s and `then`s are traced. */
const WAIT_BUDGET = 1000;

type WaitedClock = ScopeClock & { readonly armings: number; readonly isManual: boolean };

/** Remembers where one clock's code waits on promises. */
export class Waits {
  readonly #clock: WaitedClock;
  #watch: PromiseWatch | undefined;

  constructor(clock: WaitedClock) {
    this.#clock = clock;
  }

  start(): void {
    this.stop();
    const clock = this.#clock;
    let armings = clock.armings;
    this.#watch = new PromiseWatch(WAIT_BUDGET, 6, (parent) => {
      // A promise that started a timer as it was made is a sleep, from which a clock that jumps always wakes.
      const isSleep = armings !== clock.armings && !clock.isManual && clock.armings > 100;
      armings = clock.armings;
      return parent !== undefined && !isSleep && currentScope()?.clock === clock;
    });
  }

  stop(): void {
    this.#watch?.stop();
    this.#watch = undefined;
  }

  /** The user's lines that wait on a promise which is still pending, latest first. Failing those, that made one. */
  sites(): Frame[] {
    const pending = (this.#watch?.sightings ?? [])
      .filter(({ fate, parent }) => ![fate, parent].some((each) => each?.hasSettled || each?.standsForTest))
      .reverse();
    const awaits = pending.flatMap(({ trace }) => tracedFrames(trace).slice(0, 1));
    const frames =
      awaits.length > 0 ? awaits : pending.flatMap(({ parent }) => tracedFrames(parent?.origin).slice(0, 1));
    return [...new Map(frames.map((frame) => [`${frame.file}:${frame.line}`, frame])).values()];
  }
}
