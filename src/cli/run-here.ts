import { pathToFileURL } from 'node:url';
import { catchSignals, markCommandsThread } from '../guard/hangs/signals.js';
import { printStuckSteps } from '../guard/report/tally.js';
import { removePreload } from '../hosts/preload-flag.js';
import type { PackagedRunner } from '../hosts/supported.js';
import { restoreTaskRunners } from '../hosts/task-runners.js';
import { attach } from './attach.js';
import { findRunner } from './installed.js';

/** Finds the runner, and gives a function by which it becomes this process. Nothing then needs relaying. */
export function prepareRunner(runner: PackagedRunner, args: readonly string[]): () => Promise<void> {
  const { command, ...installation } = findRunner(runner);
  return async () => {
    removePreload(process.env);
    restoreTaskRunners(process.env);
    process.argv = [process.execPath, command, ...args];
    markCommandsThread();
    catchSignals(printStuckSteps);
    await attach(installation);
    await import(pathToFileURL(command).href);
  };
}
