// Adds the guard to a runner that is about to start in this process.
import { writeFileSync } from 'node:fs';
import Module from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { exitForWorkers } from '../guard/exit-code.js';
import { commandSettings } from '../guard/report/levels.js';
import { addJestSetup } from '../hosts/jest/add-setup.js';
import type { Installation } from '../hosts/recognise.js';
import { isDelayingRound } from '../hosts/round.js';
import type { RunnerName } from '../hosts/supported.js';
import { addVitestSetup } from '../hosts/vitest/add-setup.js';
import { packageRoot } from '../runtime/shared.js';
import { checkInstallation } from './installed.js';
import { reportError, UsageError } from './usage-error.js';

export function setupFile(runner: RunnerName): string {
  return join(packageRoot, 'dist', runner === 'vitest' ? 'esm' : 'cjs', 'hosts', runner, 'setup.js');
}

/** `process.argv` has to be the runner's by now. Gives a promise if the runner has to wait. */
export function attach({ runner, folder }: Installation): Promise<void> | void {
  const setup = setupFile(runner);
  exitForWorkers();
  if (runner === 'vitest') return addVitestSetup(folder, setup);
  if (runner === 'jest') return addJestSetup(folder, setup);
  // Mocha passes its arguments on when it starts itself again with flags for Node.
  process.argv.splice(2, 0, '--require', withoutComma(setup));
  // A failed test often leaves a server open.
  if (isDelayingRound()) process.argv.splice(2, 0, '--exit');
}

/** Mocha splits the value of `--require` at each comma. A path with one is loaded through a temporary file. */
function withoutComma(file: string): string {
  if (!file.includes(',')) return file;
  const stub = join(dirname(commandSettings().tallyFile ?? ''), `setup-${process.pid}.cjs`);
  // The temporary folder may be in the project.
  const path = [stub, `.${sep}${relative('.', stub)}`].find((each) => !each.includes(','));
  if (!path)
    throw new UsageError(
      `Mocha cannot load a file whose path has a comma, as ${stub} has.\nFix: set TMPDIR to a folder without one.`,
    );
  writeFileSync(stub, `require(${JSON.stringify(file)});`);
  return path;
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
