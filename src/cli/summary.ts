import { printToStderr } from '../node/index.js';
import { collectEvents, fold, printStuckSteps } from '../report/index.js';
import { textReport } from '../report/reporters/text.js';

/** Prints the summary of a run and removes its events. Returns whether a failure escaped the runner's report. */
export function summarise(eventFile: string, expectsTests: boolean): boolean {
  const events = collectEvents(eventFile);
  if (!events) {
    printToStderr(`\nwhenready: no summary, because ${eventFile} was removed during the run.`);
    return false;
  }
  const run = fold(events);
  printStuckSteps(run);
  const text = textReport(run, expectsTests);
  if (text) printToStderr(`\n${text}`);
  return run.counts.unreported > 0;
}
