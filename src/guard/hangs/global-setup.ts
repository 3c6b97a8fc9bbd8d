// A global setup or teardown, which runs in a process that may run no test. There the record of work is kept only
// while it is needed, since it slows every promise of the runner.
import { backgroundTimer, natives } from '../../node/index.js';
import { workOwner } from '../../node/scope/tracked-scope.js';
import { inFlight } from '../../node/work/index.js';
import { Reflect } from '../../platform/builtins.js';
import { type Callable, mainGlobal, threadSingleton } from '../../platform/index.js';
import { expectExit } from './exit-report.js';
import { beginUntimed, type UntimedRun, untimedRun } from './untimed.js';

/** In real milliseconds: for how long the work that a setup has started, and has not awaited, is still followed. */
const AFTERMATH = 1000;

const state = threadSingleton('global-setup', () => ({ pause: undefined as NodeJS.Timeout | undefined }));

export type GlobalPhase = 'setup' | 'teardown';

/** `loading` is for the import of its file, and for its function too where a runner does not show the call. */
export function beginGlobal(phase: GlobalPhase, role: 'loading' | 'fixture'): UntimedRun | undefined {
  return beginUntimed({ label: `the global ${phase}`, role, isGlobal: true, realm: mainGlobal });
}

/** Calls the user's function, or the runner's that calls it. */
export function runGlobal(phase: GlobalPhase, fn: Callable, self: unknown, args: unknown[]): unknown {
  const run = beginGlobal(phase, 'fixture');
  let result: unknown;
  try {
    return (result = Reflect.apply(fn, self, args));
  } finally {
    run?.endAfter(result);
  }
}

/** For when the setup is over. It has no effect in a process that goes on to run tests. */
export function pauseTracking(): void {
  natives.clearTimeout(state.pause);
  state.pause = backgroundTimer(() => untimedRun() ?? inFlight.stopTracking(), AFTERMATH);
}

/** Tracks again, since a timer that keeps starting the next one has been lost sight of. */
export function expectExitAfterSetup(patience?: number): void {
  natives.clearTimeout(state.pause);
  inFlight.track(workOwner, 'for now');
  expectExit(patience);
}
