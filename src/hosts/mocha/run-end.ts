import { countOwnEntries } from '../../guard/exit-code.js';
import { expectExit } from '../../guard/hangs/exit-report.js';
import { catchSignals, isCommandsThread } from '../../guard/hangs/signals.js';
import { endRun } from '../../guard/install.js';
import { commandSettings } from '../../guard/report/levels.js';
import { printToStderr } from '../../guard/report/stderr.js';
import { collectTally, printStuckSteps, startTally } from '../../guard/report/tally.js';
import { Object } from '../../runtime/builtins.js';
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

/** Fails the run, if it is still going, for a test that has had its verdict. Like a hook's, this failure has its own title. */
export function failAfterwards(runner: MochaRunner, test: MochaRunnable, error: Error): boolean {
  const isRunning = runner.state === 'running';
  const leftovers = Object.create(test, { title: { value: `work left by "${test.title}"` } }) as MochaRunnable;
  if (isRunning) runner.fail(leftovers, error, true);
  return isRunning;
}

/** Lets a worker fail the run after its last file, when Mocha no longer listens to it. */
export function listenToWorkers({ parallel, isWorker }: MochaOptions): void {
  if (!parallel || isWorker) return;
  if (isCommandsThread()) catchSignals(printStuckSteps);
  shared('mocha-workers', () => {
    const ownTally = commandSettings().tallyFile ? undefined : startTally({});
    const exit = mainProcess.exit.bind(mainProcess);
    // Mocha sets the code in a later listener.
    return mainProcess.once('exit', (code) => {
      if (countOwnEntries('unreported', ownTally ? (collectTally(ownTally) ?? []) : undefined) > 0) exit(code || 1);
    });
  });
}
