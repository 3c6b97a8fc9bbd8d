// A script goes by the runner's own exit code, as in `jest && deploy`, and so that has to tell of what its workers found.
import { mainProcess } from '../node/index.js';
import { Error } from '../platform/builtins.js';
import { captureTrace, count, tracedFrames, withFrames } from '../platform/index.js';
import { readEvents } from '../report/index.js';
import { atExit } from './at-exit.js';
import { failProcess } from './ledger.js';

/** How many events of `type` this process and its workers have made. */
export function countOwnEvents(type: 'unreported' | 'failed', events = readEvents()): number {
  return events.filter((event) => event.type === type && event.processes.includes(mainProcess.pid)).length;
}

/** For the main process of a runner. */
export function exitForWorkers(): void {
  atExit('workers', function onExit(code) {
    if (code !== 0) return;
    const events = readEvents();
    if (countOwnEvents('unreported', events) > 0) return void (mainProcess.exitCode = 1);
    // The runner itself exits with 0 after a failure only where it was told to.
    const [failed, frames] = [countOwnEvents('failed', events), tracedFrames(captureTrace(onExit, 30))];
    if (failed === 0 || frames.length === 0) return;
    const message =
      `[whenready] This call ends the run with the code 0, although the guard has failed ${count(failed, 'test')}.\n` +
      'Fix: let the runner exit by itself, or call process.exit() with no code.';
    failProcess(withFrames(new Error(message), frames));
  });
}
