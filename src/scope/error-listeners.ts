import { WeakMap } from '../runtime/builtins.js';
import { captureTrace, isUserFile, mainProcess, peek, shared, toPath } from '../runtime/index.js';
import { currentScope, type Scope } from './scope.js';
import type { StrayEvent } from './stray.js';

const EVENTS = ['uncaughtException', 'unhandledRejection'] as const;

/** Who added each `process.on(...)` listener: a test, the user for a whole suite, or a runner or another tool. */
const adders = shared('error-listeners', () => new WeakMap<object, Scope | 'suite' | 'tool'>());

export function watchErrorListeners(): void {
  shared('error-listener-watch', () => {
    for (const event of EVENTS) {
      for (const listener of mainProcess.listeners(event as 'uncaughtException')) adders.set(listener, 'tool');
    }
    return mainProcess.on('newListener', function onNewListener(event: StrayEvent, listener: object) {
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
export function hasUserListener(event: StrayEvent, error: unknown): boolean {
  const isFailedAssertion =
    /^(?:Assertion|TestFailed)Error$/.test(String(peek(error, 'name'))) || peek(error, 'matcherResult') !== undefined;
  return mainProcess.listeners(event as 'uncaughtException').some((listener) => {
    const adder = adders.get(listener) ?? 'tool';
    return adder !== 'tool' && (!isFailedAssertion || (adder !== 'suite' && adder.owner.isOpen));
  });
}
