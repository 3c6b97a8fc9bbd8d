import { AsyncLocalStorage } from 'node:async_hooks';
import { failureDelivered } from './assertion-events.js';
import { currentScope, outsideScope } from './context.js';
import { hasUserListener, watchErrorListeners } from './error-listeners.js';
import { isError } from './kinds.js';
import type { Scope } from './scope.js';
import { mainProcess, shared } from './shared.js';
import type { Origin } from './work/job.js';
import { promiseOrigin } from './work/promises.js';
import { runningMicrotaskScope, runningOrigin } from './work/tracker.js';

export type StrayEvent = 'uncaughtException' | 'unhandledRejection';

/** An error that no code caught. */
export interface Stray {
  readonly error: unknown;
  readonly event: StrayEvent;
  readonly promise?: Promise<unknown> | undefined;
  /** False when the error came in another context than its owner's, from which a runner cannot tell the test. */
  readonly isInContext: boolean;
  /** Where the work that failed was started, most telling first. */
  readonly origins: readonly Origin[];
  /** A rejection that finds a handler before it is reported is withdrawn, and left to the runner's own rules. */
  state: 'claimed' | 'reported' | 'withdrawn';
}

type Emit = (event: string | symbol, ...args: unknown[]) => boolean;

const state = shared('strays', () => ({
  patches: new WeakSet<Emit>(),
  /** True while an event is on its way to the runner, which may emit it again. */
  passing: false,
  withdrawals: new WeakMap<object, () => void>(),
  ownerOf: (_error: unknown, byContext: Scope | undefined): Scope | undefined => byContext,
}));

/** Lets the guard correct the owner, for a callback of one test that runs on a connection which another opened. */
export function refineOwnership(ownerOf: typeof state.ownerOf): void {
  state.ownerOf = ownerOf;
}

/** Empties `claimed`, and returns the errors in it that are to be reported. */
export function takeStrays(claimed: Stray[]): Stray[] {
  const seen = new Set<unknown>();
  return claimed.splice(0).filter((stray) => {
    if (stray.state === 'withdrawn') return false;
    stray.state = 'reported';
    // One error comes once for each chain that hangs on the promise which it rejected.
    return !(isError(stray.error) && seen.has(stray.error)) && seen.add(stray.error);
  });
}

/** Gives an error to the runner as if it had been uncaught, and ends the process if nothing listens, as Node would. */
export function passToRunner(event: StrayEvent, error: unknown, promise?: Promise<unknown>): void {
  if (emitUnclaimed(event, error, event === 'unhandledRejection' ? promise : event)) return;
  outsideScope(() =>
    mainProcess.nextTick(() => {
      throw error;
    }),
  );
}

function emitUnclaimed(event: StrayEvent, ...args: unknown[]): boolean {
  return unclaimed(() => (mainProcess as { emit: Emit }).emit(event, ...args));
}

function unclaimed(emit: () => boolean): boolean {
  const wasPassing = state.passing;
  state.passing = true;
  try {
    return emit();
  } finally {
    state.passing = wasPassing;
  }
}

/**
 * Offers each uncaught error to its scope before any listener sees it. A listener of our own would not do: the runner's
 * would blame another test, and Vitest falls silent when it has company.
 */
export function claimStrayErrors(): void {
  // Checked on every call, because libraries such as signal-exit put back the `emit` that they saw when they loaded.
  const emit = mainProcess.emit as Emit;
  if (state.patches.has(emit)) return;
  watchErrorListeners();
  const patch: Emit = function (this: unknown, event, ...args) {
    if (event === 'rejectionHandled') state.withdrawals.get(args[0] as object)?.();
    const pass = (): boolean => emit.call(this, event, ...args);
    if ((event !== 'uncaughtException' && event !== 'unhandledRejection') || state.passing) return pass();
    const promise = event === 'unhandledRejection' ? (args[1] as Promise<unknown> | undefined) : undefined;
    return claim(event, args[0], promise) || unclaimed(pass);
  };
  state.patches.add(patch);
  (mainProcess as { emit: Emit }).emit = patch;
}

function claim(event: StrayEvent, error: unknown, promise: Promise<unknown> | undefined): boolean {
  const scope = state.ownerOf(error, (currentScope() ?? runningMicrotaskScope())?.owner);
  // Whoever gets it now, it has surfaced.
  failureDelivered(error);
  if (!scope || hasUserListener(event, error)) return false;
  const origins = [promise && promiseOrigin(promise), runningOrigin()].filter((origin) => origin !== undefined);
  const stray: Stray = {
    error,
    event,
    promise,
    origins,
    // Node has left a microtask's async resource when it reports the throw, even where the context is still there.
    isInContext: currentScope()?.owner === scope && !(event === 'uncaughtException' && runningMicrotaskScope()),
    state: 'claimed',
  };
  if (!scope.onStray(stray)) return false;
  if (promise && scope.isOpen) {
    const inRunnersContext = AsyncLocalStorage.snapshot();
    state.withdrawals.set(promise, () => {
      if (stray.state !== 'claimed') return;
      stray.state = 'withdrawn';
      inRunnersContext(() => emitUnclaimed(event, error, promise));
    });
  }
  return true;
}
