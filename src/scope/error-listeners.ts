import { currentScope } from './context.js';
import { peek } from './kinds.js';
import { mainProcess, shared } from './shared.js';
import type { StrayEvent } from './strays.js';
import { captureTrace, framesOf, isUserFile } from './traces.js';

/** The user's own `process.on(...)` listeners, and whether a test or something longer-lived added each. */
const userListeners = shared('error-listeners', () => new WeakMap<object, 'test' | 'suite'>());

export function watchErrorListeners(): void {
  shared('error-listener-watch', () =>
    mainProcess.on('newListener', function onNewListener(event: string | symbol, listener: object) {
      if (event !== 'uncaughtException' && event !== 'unhandledRejection') return;
      const caller = framesOf(captureTrace(onNewListener)).find(({ file }) => !file.startsWith('node:'));
      const inTest = currentScope()?.isOpen;
      if (inTest || (caller && isUserFile(caller.file))) userListeners.set(listener, inTest ? 'test' : 'suite');
    }),
  );
}

/**
 * Whether the user means to handle this error. A test that listens expects it. A listener for the whole suite is
 * meant for the errors of the code under test, and gets no say over a failed assertion.
 */
export function hasUserListener(event: StrayEvent, error: unknown): boolean {
  const isFailedAssertion =
    /^(?:Assertion|TestFailed)Error$/.test(String(peek(error, 'name'))) || peek(error, 'matcherResult') !== undefined;
  return mainProcess.listeners(event as 'uncaughtException').some((listener) => {
    const addedBy = userListeners.get(listener);
    return addedBy === 'test' || (addedBy === 'suite' && !isFailedAssertion);
  });
}
