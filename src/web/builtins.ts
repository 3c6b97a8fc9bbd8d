// The one place from which the functions of a page, Bun or Deno are taken, as they were when this file loaded. See
// `platform/builtins.ts`.
import { peek } from '../platform/kinds.js';
import type { Timekeeper } from '../platform/platform.js';
import { singletonIn } from '../platform/singletons.js';

/** The longest delay that a timer takes. A longer one fires at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** A setup file may have installed fake timers before we load. They keep what they have replaced. */
function unfaked<Name extends keyof typeof globalThis>(name: Name): (typeof globalThis)[Name] {
  const present = globalThis[name];
  return (peek(peek(present, 'clock'), `_${name}`) as typeof present | undefined) ?? present;
}

/** Real time, kept from before any forwarder could replace it. */
export const natives = singletonIn(globalThis, 'web-natives', () => {
  const performance = unfaked('performance');
  return {
    setTimeout: unfaked('setTimeout').bind(globalThis),
    clearTimeout: unfaked('clearTimeout').bind(globalThis),
    date: unfaked('Date').now,
    now: performance.now.bind(performance),
    fetch: globalThis.fetch,
  };
});

/** Calls back after `delay` ms of a clock whose `start` takes no more than `LONGEST_TIMER` at a time. */
export function scheduleInSteps(
  start: (callback: () => void, delay: number) => () => void,
  callback: () => void,
  delay: number,
): () => void {
  let cancel: () => void;
  const step = (left: number): void => {
    cancel = left > LONGEST_TIMER ? start(() => step(left - LONGEST_TIMER), LONGEST_TIMER) : start(callback, left);
  };
  step(Math.ceil(delay));
  return () => cancel();
}

function startRealTimer(callback: () => void, delay: number): () => void {
  const timer = natives.setTimeout(callback, delay);
  return () => natives.clearTimeout(timer);
}

export const realClock: Timekeeper = {
  now: natives.now,
  schedule: (callback, delay) => scheduleInSteps(startRealTimer, callback, delay),
};
