import { WeakMap } from '../runtime/builtins.js';
import { shared, type Trace } from '../runtime/index.js';

/** A promise or `Waiter` of ours that the test has to wait for. */
export interface Obligation {
  /** How the user spelt it: `futureValue()`, `new Waiter()`. */
  readonly subject: string;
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
