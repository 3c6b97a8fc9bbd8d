import { WeakMap } from '../platform/builtins.js';
import { threadSingleton, type Trace } from '../platform/index.js';

/** Something that the test has to wait for: a promise or `Waiter` of ours, or a request that it has built. */
export interface Obligation {
  /** How the user spelt it: `futureValue()`, `new Waiter()`. */
  readonly subject: string;
  /** What has gone wrong if it is not met, where that is more than that nothing waited. */
  readonly problem?: string;
  readonly trace: Trace;
  readonly fix: string;
  /** Asked at the end of the test. */
  isMet(): boolean;
}

const obligations = threadSingleton('promise-obligations', () => new WeakMap<object, Obligation>());

/** Records that awaiting `promise` would meet `obligation`. */
export function linkObligation(promise: object, obligation: Obligation): void {
  obligations.set(promise, obligation);
}

/** The call of ours that `promise` came from, if the test has dropped it. */
export function unmetObligationOf(promise: object | undefined): Obligation | undefined {
  const obligation = promise && obligations.get(promise);
  return obligation?.isMet() ? undefined : obligation;
}
