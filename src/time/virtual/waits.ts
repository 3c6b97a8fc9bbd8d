import v8 from 'node:v8';
import { currentScope } from '../../scope/context.js';
import { isPendingPromise } from '../../scope/kinds.js';
import { captureTrace, type Frame, type Trace, userFramesOf } from '../../scope/traces.js';
import { promiseOrigin, standsForTest } from '../../scope/work/promises.js';
import type { VirtualClock } from './clock.js';

/** Stacks are dear, so only so many of a test's `await`s and `then`s are traced. */
const WAIT_BUDGET = 1000;

/** Remembers where one clock's code waits on promises. */
export class Waits {
  readonly #clock: VirtualClock;
  readonly #waits: { readonly promise: object; readonly derived: object; readonly trace: Trace }[] = [];
  #stopHook: (() => void) | undefined;

  constructor(clock: VirtualClock) {
    this.#clock = clock;
  }

  start(): void {
    this.stop();
    const clock = this.#clock;
    let armings = clock.armings;
    const onPromise = (derived: object, parent: object | undefined): void => {
      // A promise that started a timer as it was made is a sleep, from which a clock that jumps always wakes.
      const isSleep = armings !== clock.armings && !clock.isManual && clock.armings > 100;
      armings = clock.armings;
      if (!parent || isSleep || currentScope()?.clock !== clock) return;
      if (this.#waits.push({ promise: parent, derived, trace: captureTrace(onPromise, 6) }) >= WAIT_BUDGET)
        this.#unhook();
    };
    this.#stopHook = v8.promiseHooks.onInit(onPromise) as () => void;
  }

  stop(): void {
    this.#unhook();
    this.#waits.length = 0;
  }

  /** The user's lines that wait on a promise which is still pending, latest first. Failing those, that made one. */
  sites(): Frame[] {
    const pending = this.#waits
      .filter(({ promise, derived }) => ![promise, derived].some(standsForTest) && isPendingPromise(promise))
      .reverse();
    const awaits = pending.flatMap(({ trace }) => userFramesOf(trace).slice(0, 1));
    const frames =
      awaits.length > 0 ? awaits : pending.flatMap(({ promise }) => userFramesOf(promiseOrigin(promise)).slice(0, 1));
    return [...new Map(frames.map((frame) => [`${frame.file}:${frame.line}`, frame])).values()];
  }

  #unhook(): void {
    this.#stopHook?.();
    this.#stopHook = undefined;
  }
}
