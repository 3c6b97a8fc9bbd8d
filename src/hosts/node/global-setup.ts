// `node --test` runs the module of `--test-global-setup` in its own process, from the harness of its root test.
import { GLOBAL_SETUP, GLOBAL_TEARDOWN } from '../../guard/hangs/exit-report.js';
import { beginGlobalImport, expectExitAfterSetup, pauseTracking, runGlobal } from '../../guard/hangs/global-setup.js';
import { markCommandsThread } from '../../guard/hangs/signals.js';
import { beginUntimed, untimedRun } from '../../guard/hangs/untimed.js';
import { Object } from '../../runtime/builtins.js';
import { type Callable, mainGlobal, natives, overhear, peek, shared } from '../../runtime/index.js';
import { inFlight } from '../../work/index.js';

interface Harness {
  readonly bootstrapPromise?: Promise<unknown> | null;
}

export function watchGlobalSetup(): void {
  // At a signal this process waits for the teardown, so the command might never get to print a report.
  markCommandsThread();
  beginGlobalImport(GLOBAL_SETUP);
  // The first test is the root, and it has its harness once it is constructed.
  inFlight.observeResources('Test', (test) =>
    shared('node-global-setup', () => natives.nextTick(() => watchHarness(peek(test, 'harness') ?? {}))),
  );
}

function watchHarness(harness: Harness): void {
  const endSetup = (): void => {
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
      teardown = own ? () => runGlobal(GLOBAL_TEARDOWN, own, harness, []) : undefined;
      if (own !== null) beginUntimed({ label: GLOBAL_SETUP, role: 'fixture', realm: mainGlobal });
    },
  });
  // In watch mode it is never called.
  overhear(harness, 'teardown', () => expectExitAfterSetup());
}
