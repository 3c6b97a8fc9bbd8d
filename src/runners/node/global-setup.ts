// `node --test` runs the module of `--test-global-setup` in its own process, from the harness of its root test.
// @build entry
import { natives } from '../../node/index.js';
import { inFlight } from '../../node/work/index.js';
import { Object, Reflect } from '../../platform/builtins.js';
import { afterEachCall, type Callable, peek, threadSingleton } from '../../platform/index.js';
import {
  beginGlobal,
  expectExitAfterSetup,
  markCommandsThread,
  pauseTracking,
  runGlobal,
  untimedRun,
} from '../session.js';

interface Harness {
  readonly bootstrapPromise?: Promise<unknown> | null;
}

export function watchGlobalSetup(): void {
  // At a signal this process waits for the teardown, so the command might never get to print a report.
  markCommandsThread();
  beginGlobal('setup', 'loading');
  // The first test is the root, and it has its harness once it is constructed.
  inFlight.observeResources('Test', (test) =>
    threadSingleton('node-global-setup', () => natives.nextTick(() => watchHarness(peek(test, 'harness') ?? {}))),
  );
}

function watchHarness(harness: Harness): void {
  let isSetUp = false;
  const endSetup = (): void => {
    isSetUp = true;
    untimedRun()?.end();
    pauseTracking();
  };
  if (!harness.bootstrapPromise) return endSetup();
  harness.bootstrapPromise.then(endSetup, endSetup);
  let teardown: Callable | undefined;
  Object.defineProperty(harness, 'globalTeardownFunction', {
    get: () => teardown,
    // This is set just before the setup is called, and cleared after the teardown.
    set(own: Callable | null | undefined) {
      // When the event loop runs empty, Node tears down even a setup that has not ended, which is still the one to report.
      teardown = own
        ? (): unknown => (isSetUp ? runGlobal('teardown', own, harness, []) : Reflect.apply(own, harness, []))
        : undefined;
      if (own !== null) beginGlobal('setup', 'fixture');
    },
  });
  // In watch mode it is never called.
  afterEachCall(harness, 'teardown', () => expectExitAfterSetup());
}
