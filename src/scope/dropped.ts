import type { Obligation } from './scope.js';
import { shared } from './shared.js';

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
