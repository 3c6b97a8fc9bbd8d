import { Object, Proxy, Reflect, WeakMap, WeakSet } from '../../platform/builtins.js';
import { catchingFaults, isFakeOrSpy } from '../../platform/index.js';
import { failureDelivered } from '../../scope/index.js';
import { AsyncLocalStorage, types } from '../builtins.js';
import { isUserSite, liveSitesBelow, mainProcess, threadSingleton, undetected } from '../index.js';
import { inFlight } from '../work/index.js';
import { promiseOrigin } from '../work/promises.js';
import { hasUserListener, watchErrorListeners } from './error-listeners.js';
import { currentScope, type TrackedScope } from './tracked-scope.js';
import type { UncaughtError, UncaughtEvent } from './uncaught-error.js';

type Emit = (event: string | symbol, ...args: unknown[]) => boolean;

/** Where Node raises the real events. */
const RAISERS = /^node:internal\/process\/(?:execution|promises)$/;

const state = threadSingleton('uncaught', () => ({
  patches: new WeakSet<Emit>(),
  /** True while an event is on its way to the runner, which may emit it again. */
  passing: false,
  withdrawals: new WeakMap<object, () => void>(),
  ownerOf: (_error: unknown, byContext: TrackedScope | undefined): TrackedScope | undefined => byContext,
}));

/** Lets the guard correct the owner, for a callback of one test that runs on a connection which another opened. */
export function refineOwnership(ownerOf: typeof state.ownerOf): void {
  state.ownerOf = ownerOf;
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
export const claimUncaughtErrors = threadSingleton('claim-uncaught', () => patchEmit);

function patchEmit(): void {
  // Checked on every call, because libraries such as signal-exit put back the `emit` that they saw when they loaded.
  const emit = mainProcess.emit as Emit;
  if (typeof emit !== 'function' || state.patches.has(emit) || isFakeOrSpy(emit)) return;
  watchErrorListeners();
  const patch = new Proxy(emit, { apply: emitOrClaim });
  state.patches.add(patch);
  // What was inherited stays out of the keys of `process`.
  const enumerable = Object.prototype.propertyIsEnumerable.call(mainProcess, 'emit');
  Reflect.defineProperty(mainProcess, 'emit', { value: patch, enumerable, writable: true, configurable: true });
}

function emitOrClaim(emit: Emit, self: unknown, args: Parameters<Emit>): boolean {
  const [event, subject, detail] = args;
  const pass = (): boolean => Reflect.apply(emit, self, args);
  // Jest copies `process`, with this patch, for each file. Only the test emits on that copy.
  if (self !== mainProcess) return pass();
  if (event === 'rejectionHandled') state.withdrawals.get(subject as object)?.();
  if ((event !== 'uncaughtException' && event !== 'unhandledRejection') || state.passing) return pass();
  const promise = event === 'unhandledRejection' && types.isPromise(detail) ? detail : undefined;
  return (!isSimulated() && catchingFaults(() => claim(event, subject, promise))) || unclaimed(pass);
}

/** Whether the user's own code is emitting the event, and so means it for the listeners. */
function isSimulated(): boolean {
  const sites = liveSitesBelow(emitOrClaim, 8).filter((site) => site.getFileName());
  // Other libraries wrap `emit` too.
  const emitter = sites.find((site) => !/emit/i.test(`${site.getFunctionName()} ${site.getMethodName()}`));
  return emitter !== undefined && isUserSite(emitter) && !sites.some((site) => RAISERS.test(site.getFileName() ?? ''));
}

function claim(event: UncaughtEvent, error: unknown, promise: Promise<unknown> | undefined): boolean {
  const owner = inFlight.runningMicrotaskOwner();
  const inMicrotaskOf = owner && 'onUncaught' in owner ? (owner as TrackedScope) : undefined;
  const scope = state.ownerOf(error, (currentScope() ?? inMicrotaskOf)?.owner);
  // Whoever gets it now, it has surfaced.
  failureDelivered(error);
  if (!scope || hasUserListener(event, error)) return false;
  const origins = [promise && promiseOrigin(promise), inFlight.runningOrigin()].filter(
    (origin) => origin !== undefined,
  );
  const uncaught: UncaughtError = {
    error,
    event,
    promise,
    origins,
    isAfterBody: scope.bodyEnded,
    // Node has left a microtask's async resource when it reports the throw, even where the context is still there.
    isInContext: currentScope()?.owner === scope && !(event === 'uncaughtException' && inMicrotaskOf),
    state: 'claimed',
  };
  const isKept = scope.onUncaught(uncaught);
  if (promise && scope.isOpen) {
    const inRunnersContext = undetected(() => AsyncLocalStorage.snapshot());
    state.withdrawals.set(promise, () => {
      if (uncaught.state !== 'claimed') return;
      uncaught.state = 'withdrawn';
      if (isKept) inRunnersContext(unclaimed, () => (mainProcess as { emit: Emit }).emit(event, error, promise));
    });
  }
  return isKept;
}
