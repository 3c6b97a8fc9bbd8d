// A runner's own detector of leaks is to say what it says without the guard.
import { type LiveSite, toPath, undetected } from '../node/index.js';
import { Reflect } from '../platform/builtins.js';
import { type Callable, forward, isOwnFile, mainGlobal, threadSingleton } from '../platform/index.js';

/** Whether a detector has made `error` for the stack of a new async resource. */
type IsDetectors = (error: Error, sites: readonly LiveSite[]) => boolean;

const state = threadSingleton('leak-detectors', () => ({ isOn: false }));

/** Whether the runner is going to report the work that tests leave behind, which a hold would end first. */
export function isLeakDetectorOn(): boolean {
  return state.isOn;
}

export function noteLeakDetector(): void {
  state.isOn = true;
}

/**
 * Finds out whether a detector takes the stack of each async resource, and keeps our frames out of those stacks. It
 * tells leaks apart by their top frame, which for every timer would be the same one of ours.
 */
export function lookForLeakDetector(isDetectors: IsDetectors): void {
  undetected(
    () => {},
    (error, sites) => isDetectors(error, sites) && noteLeakDetector(),
  );
  if (!state.isOn) return;
  forward<Callable>(mainGlobal.Error, 'prepareStackTrace', {
    apply: (prepare, self, [error, sites]: [Error, LiveSite[]]): unknown =>
      Reflect.apply(prepare, self, [error, isDetectors(error, sites) ? sites.filter(isNotOurs) : sites]),
  });
}

function isNotOurs(site: LiveSite): boolean {
  return !isOwnFile(toPath(site.getFileName() ?? ''));
}
