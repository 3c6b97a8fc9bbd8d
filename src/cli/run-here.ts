import { pathToFileURL } from 'node:url';
import { catchSignals, markCommandsThread } from '../guard/hangs/signals.js';
import { removePreload } from '../node/command/preload-flag.js';
import { restoreTaskRunners } from '../node/command/task-runners.js';
import { printStuckSteps } from '../report/index.js';
import type { PackagedRunner } from '../runners/facts.js';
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
