// Adds the guard to a runner that is about to start in this process.
// @build entry

import Module from 'node:module';

import { exitForWorkers } from '../guard/exit-code.js';
import { loadNatively } from '../node/index.js';
import { commandSettings, reportError } from '../report/index.js';
import type { Attachment } from '../runners/facts.js';
import type { Installation } from '../runners/recognise.js';
import { roundPolicy } from '../shake/round-policy.js';
import { keepFirstExitCode } from './first-exit.js';
import { checkInstallation } from './installed.js';

/** `process.argv` has to be the runner's by now. Gives a promise if the runner has to wait. */
export function attach({ runner, folder }: Installation): Promise<void> | void {
  exitForWorkers();
  const { round } = commandSettings();
  if (round) keepFirstExitCode(round);
  return loadNatively<Attachment>(`runners/${runner.name}/attach`).attach(folder, roundPolicy());
}

/** For the preload, when the main script of this process is a runner's command. */
export function attachBeforeMain(installation: Installation): void {
  const stop = (error: unknown): never => process.exit(reportError(error));
  try {
    checkInstallation(installation);
    const attaching = attach(installation);
    if (!attaching) return;
    // A preload cannot wait, but Node starts the main script through this function so that a preload can replace it.
    const { runMain } = Module;
    Module.runMain = (...args) => {
      Module.runMain = runMain;
      void attaching.then(() => runMain(...args), stop);
    };
  } catch (error) {
    stop(error);
  }
}
