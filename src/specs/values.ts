import { Object, Set } from '../platform/builtins.js';
import { mainGlobal, peek } from '../platform/index.js';

/** The named values that fixtures pass inwards. */
export type Values = Readonly<Record<string, unknown>>;

// Before Node 24 these symbols are Node's own additions, which a sandbox may lack.
const DISPOSERS = [Symbol.asyncDispose, mainGlobal.Symbol.asyncDispose, Symbol.dispose, mainGlobal.Symbol.dispose];

/** The functions that dispose of each of `given` and its values, last first. What came from `outer` is not ours. */
export function disposersOf(given: readonly Values[], outer: Values): (() => Promise<void>)[] {
  const borrowed = new Set([outer, ...Object.values(outer)]);
  const owned = [...new Set(given.flatMap((values) => [values, ...Object.values(values)]))].filter(
    (value) => !borrowed.has(value),
  );
  return owned.reverse().flatMap((value) => {
    const method = DISPOSERS.map((key) => key && peek(value, key)).find((each) => typeof each === 'function');
    return method ? () => dispose(value, method as () => unknown) : [];
  });
}

async function dispose(value: unknown, method: () => unknown): Promise<void> {
  try {
    await method.call(value);
  } catch (error) {
    // Node's servers refuse to be disposed of once the fixture or the test has closed them.
    if (peek(error, 'code') !== 'ERR_SERVER_NOT_RUNNING') throw error;
  }
}

/** `outer` with the values of `given`, but without a disposer that `given` has for itself. */
export function merge(outer: Values, given: Values): Values {
  return { ...outer, ...Object.fromEntries(Object.entries(given)) };
}
