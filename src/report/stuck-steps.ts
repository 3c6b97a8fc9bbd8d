import { printToStderr } from '../node/index.js';
import { Map, Set } from '../platform/builtins.js';
import { threadSingleton } from '../platform/index.js';
import { readEvents } from './event-log.js';
import type { RunEvent, StuckStep } from './events.js';

const printed = threadSingleton('printed-steps', () => new Set<string>());

/** The last word on each step that has not ended. */
export function stuckSteps(events: readonly RunEvent[]): StuckStep[] {
  const latest = new Map(events.flatMap((event) => (event.type === 'stuck' ? [[event.id, event]] : [])));
  return [...latest.values()].filter(({ label }) => label !== undefined);
}

/** Prints the reports of the steps that were still running when the run was stopped, each once. */
export function printStuckSteps(events = readEvents()): void {
  for (const { id, report, isPrinted } of stuckSteps(events)) {
    if (report && !isPrinted && printed.size < printed.add(id).size) printToStderr(report);
  }
}
