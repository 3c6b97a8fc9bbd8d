import { runOutSharedClock } from '../../node/clock/shared-time.js';
import { backgroundTimer, mainProcess, printToStderr } from '../../node/index.js';
import { Map, Object } from '../../platform/builtins.js';
import { threadSingleton } from '../../platform/index.js';
import { collectEvents, commandSettings, emitEvent, printStuckSteps, startEventLog } from '../../report/index.js';
import {
  catchSignals,
  countOwnEvents,
  expectExit,
  hasEntriesIn,
  isCommandsThread,
  type ListedTest,
  session,
} from '../session.js';
import type { MochaOptions, MochaRunnable, MochaRunner } from './internals.js';

/** In milliseconds: how long the first run of `--shake` waits for what a failed test has left open. */
const EXIT_AFTER_FAILURE = 2000;

/** By file, for the files that the baseline has. Mocha drops the tests that an `only` rules out. */
const listedTests = new Map<string, ListedTest[]>();

export function listTest(test: MochaRunnable): void {
  const { file } = test;
  if (!file || !hasEntriesIn(file)) return;
  const listed = { titles: test.titlePath(), mayHideTests: false };
  if (!listedTests.get(file)?.push(listed)) listedTests.set(file, [listed]);
}

/** Ends the run when `runner` ends. Watch mode and parallel workers load their files again for each run. */
export function watchEnd(runner: MochaRunner, { isWorker, watch }: MochaOptions = {}): void {
  // Mocha ends its workers itself, and in watch mode nobody expects an exit.
  const isLastRun = !isWorker && !watch;
  runner.prependListener('end', () => {
    if (isLastRun) {
      expectExit();
      runOutSharedClock();
      if (session.round()?.hasFailures()) backgroundTimer(() => mainProcess.exit(1), EXIT_AFTER_FAILURE);
    }
    for (const [file, tests] of listedTests) session.listTests(file, () => tests);
    listedTests.clear();
    // Mocha has no failure without a test, but this count is its exit code, and a worker passes it on.
    for (const error of session.endFile(isLastRun)) {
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

/** Tells the command what the main process has been asked for. */
export function noteOptions({ watch, reporter, isWorker }: MochaOptions): void {
  if (watch) emitEvent({ type: 'watching' });
  if (!isWorker && /^github-?actions$/i.test(String(reporter))) emitEvent({ type: 'annotates', pid: mainProcess.pid });
}

/** Lets a worker fail the run after its last file, when Mocha no longer listens to it. */
export function listenToWorkers({ parallel, isWorker }: MochaOptions): void {
  if (!parallel || isWorker) return;
  if (isCommandsThread()) catchSignals(printStuckSteps);
  threadSingleton('mocha-workers', () => {
    const ownLog = commandSettings().eventFile ? undefined : startEventLog({});
    const exit = mainProcess.exit.bind(mainProcess);
    // Mocha sets the code in a later listener.
    return mainProcess.once('exit', (code) => {
      if (countOwnEvents('unreported', ownLog ? (collectEvents(ownLog) ?? []) : undefined) > 0) exit(code || 1);
    });
  });
}
