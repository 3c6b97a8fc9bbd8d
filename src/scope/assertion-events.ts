import { type Callable, catchingFaults, threadSingleton, type Trace } from '../platform/index.js';
import { currentScope } from './scope.js';

/** A retrying call whose first attempt passed with no assertion, by giving a `value` such as `null`. */
export interface EmptyWait {
  readonly trace: Trace;
  readonly value: string;
}

/** Hears of every assertion, ours and other libraries'. The guard is the one listener. */
export interface AssertionListener {
  /** Returns false for an assertion that a dependency makes for itself. */
  ran(above: Callable, depth: number): boolean;
  failed(error: object): void;
  delivered(error: unknown): void;
  waitedForNothing(wait: EmptyWait): void;
}

const events = threadSingleton<{ listener?: AssertionListener }>('assertion-events', () => ({}));

export function listenToAssertions(listener: AssertionListener): void {
  events.listener = listener;
}

/** Says that an assertion is starting. The user's line is among the `depth` frames below the call of `above`. */
export function assertionRan(above: Callable, depth = 3): void {
  if (catchingFaults(() => events.listener?.ran(above, depth)) === false) return;
  for (let scope = currentScope(); scope; scope = scope.parent) scope.assertionCount++;
}

/** Says that an assertion is about to throw `error`, which must then not be swallowed. */
export function assertionFailed<E extends object>(error: E): E {
  catchingFaults(() => events.listener?.failed(error));
  return error;
}

/** Says that `error` was caught by design, as a retry or a recover helper does, so it is not swallowed. */
export function failureDelivered(error: unknown): void {
  events.listener?.delivered(error);
}

export function waitedForNothing(wait: EmptyWait): void {
  catchingFaults(() => events.listener?.waitedForNothing(wait));
}
