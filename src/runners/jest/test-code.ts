// Jest 30 refuses a `require` or a use of `jest` between two tests. Leftover work would have run inside the next test,
// and so a hold has to count as test code.
import { natives } from '../../node/index.js';
import { WeakRef } from '../../platform/builtins.js';
import { afterEachCall, peek, threadSingleton } from '../../platform/index.js';
import { loadedPackage } from './running.js';

interface Runtime {
  enterTestCode(): void;
  leaveTestCode(): void;
}

/** The runtime that last entered or left test code, and how often that has happened. */
const latest = threadSingleton('jest-test-code', () => ({
  runtime: undefined as WeakRef<Runtime> | undefined,
  moves: 0,
}));

export function watchTestCode(): void {
  const prototype = peek(peek(loadedPackage('jest-runtime'), 'default'), 'prototype') as object | undefined;
  for (const method of ['enterTestCode', 'leaveTestCode']) afterEachCall(prototype, method, noteMove);
}

/** Runs `hold` as test code once the microtasks have run, since until then a plain run is between tests too. */
export async function asTestCode<Result>(hold: () => Promise<Result>): Promise<Result> {
  let [isHolding, enteredAt] = [true, -1];
  natives.nextTick(() => {
    if (!isHolding) return;
    latest.runtime?.deref()?.enterTestCode();
    enteredAt = latest.moves;
  });
  const result = await hold();
  isHolding = false;
  // A concurrent test may have begun meanwhile.
  if (latest.moves === enteredAt) latest.runtime?.deref()?.leaveTestCode();
  return result;
}

function noteMove(runtime: Runtime): void {
  if (latest.runtime?.deref() !== runtime) latest.runtime = new WeakRef(runtime);
  latest.moves++;
}
