import { WeakMap } from '../../platform/builtins.js';
import { peek } from '../../platform/index.js';
import { captureTrace, isUserFile, mainProcess, threadSingleton, toPath } from '../index.js';
import { currentScope, type TrackedScope } from './tracked-scope.js';
import type { UncaughtEvent } from './uncaught-error.js';

const EVENTS = ['uncaughtException', 'unhandledRejection'] as const;

/** Who added each `process.on(...)` listener: a test, the user for a whole suite, or a runner or another tool. */
const adders = threadSingleton('error-listeners', () => new WeakMap<object, TrackedScope | 'suite' | 'tool'>());

export function watchErrorListeners(): void {
  threadSingleton('error-listener-watch', () => {
    for (const event of EVENTS) {
      for (const listener of mainProcess.listeners(event as 'uncaughtException')) adders.set(listener, 'tool');
    }
    return mainProcess.on('newListener', function onNewListener(event: UncaughtEvent, listener: object) {
      // A runner's listener may be taken off and put back inside a test, by the test or by the runner itself.
      if (!EVENTS.includes(event) || adders.get(listener) === 'tool') return;
      const { caller } = captureTrace(onNewListener);
      const scope = currentScope();
      adders.set(listener, scope?.owner.isOpen ? scope : caller && isUserFile(toPath(caller)) ? 'suite' : 'tool');
    });
  });
}

/**
 * Whether the user means to handle this error. A test that listens expects it. A listener for the whole suite,
 * or one that a test has left behind, is meant for the code under test, and gets no say over a failed assertion.
 */
export function hasUserListener(event: UncaughtEvent, error: unknown): boolean {
  const isFailedAssertion =
    /^(?:Assertion|TestFailed)Error$/.test(String(peek(error, 'name'))) || peek(error, 'matcherResult') !== undefined;
  return mainProcess.listeners(event as 'uncaughtException').some((listener) => {
    const adder = adders.get(listener) ?? 'tool';
    return adder !== 'tool' && (!isFailedAssertion || (adder !== 'suite' && adder.owner.isOpen));
  });
}
