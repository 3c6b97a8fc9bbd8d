import { WeakMap } from '../runtime/builtins.js';
import { shared, type Trace } from '../runtime/index.js';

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

const obligations = shared('promise-obligations', () => new WeakMap<object, Obligation>());

/** Records that awaiting `promise` would meet `obligation`. */
export function oweThrough(promise: object, obligation: Obligation): void {
  obligations.set(promise, obligation);
}

/** The call of ours that `promise` came from, if the test has dropped it. */
export function unmetObligationOf(promise: object | undefined): Obligation | undefined {
  const obligation = promise && obligations.get(promise);
  return obligation?.isMet() ? undefined : obligation;
}
