// A throw inside our own code must neither reach the test nor be lost.
import { threadSingleton } from './current.js';

const state = threadSingleton<{ onFault?: (error: unknown) => void }>('faults', () => ({}));

/** The guard is the one listener. */
export function listenToFaults(onFault: (error: unknown) => void): void {
  state.onFault = onFault;
}

/** Reports an error of ours. With no guard to tell, it is thrown on. */
export function reportFault(error: unknown): undefined {
  if (!state.onFault) throw error;
  state.onFault(error);
}

/** The result of `step`, or `undefined` if it has thrown, which is then reported. */
export function catchingFaults<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    return reportFault(error);
  }
}

/** For work that a run can do without, such as reading a cache. */
export function unlessItFails<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
