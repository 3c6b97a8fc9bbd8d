import { expectExit } from '../../guard/hangs/exit-report.js';
import { catchSignals, isCommandsThread } from '../../guard/hangs/signals.js';
import { endRun } from '../../guard/install.js';
import { commandSettings } from '../../guard/report/levels.js';
import { printToStderr } from '../../guard/report/stderr.js';
import { collectTally, printStuckSteps, startTally } from '../../guard/report/tally.js';
import { mainProcess, shared } from '../../runtime/index.js';
import { runOutSharedClock } from '../../time/shared-time.js';
import type { MochaOptions, MochaRunnable, MochaRunner } from './internals.js';

/** Closes the books when `runner` ends. Watch mode and parallel workers load their files again for each run. */
export function watchEnd(runner: MochaRunner, { isWorker, watch }: MochaOptions = {}): void {
  // Mocha ends its workers itself, and in watch mode nobody expects an exit.
  const isLastRun = !isWorker && !watch;
  runner.prependListener('end', () => {
    if (isLastRun) {
      expectExit();
      runOutSharedClock();
    }
    // What the last tests have left runs on until the process exits, and with no hold that is when to judge it.
    if (commandSettings().observe && isLastRun) return;
    // Mocha has no failure without a test, but this count is its exit code, and a worker passes it on.
    for (const error of endRun(isLastRun)) {
      printToStderr(`\n${error.stack}`);
      runner.failures++;
    }
  });
}

/** Fails a test that has had its verdict, if its run is still going. */
export function failAfterwards(runner: MochaRunner, test: MochaRunnable, error: Error): boolean {
  const isRunning = runner.state === 'running';
  if (isRunning) runner.fail(test, error, true);
  return isRunning;
}

/** Lets a worker fail the run after its last file, when Mocha no longer listens to it. The command does that itself. */
export function listenToWorkers({ parallel, isWorker }: MochaOptions): void {
  if (!parallel || isWorker) return;
  if (isCommandsThread()) catchSignals(printStuckSteps);
  if (commandSettings().tallyFile) return;
  shared('mocha-workers', () => {
    const tallyFile = startTally({});
    const exit = mainProcess.exit.bind(mainProcess);
    return mainProcess.once('exit', (code) => {
      if (collectTally(tallyFile)?.some(({ type }) => type === 'unreported')) exit(code || 1);
    });
  });
}
