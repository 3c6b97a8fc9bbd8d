// The command reaches a runner through two variables. Each is taken out again, so that what a test starts is untouched.
import { COMMAND_VARIABLE, commandSettings } from '../guard/report/levels.js';
import { mainProcess } from '../runtime/index.js';
import { removePreload } from './preload-flag.js';

/** For a process that is about to run tests. Gives a function for one that may go on to start workers. */
export function hideCommand(environment: NodeJS.ProcessEnv = mainProcess.env): () => void {
  // From now on they are remembered.
  commandSettings();
  const settings = environment[COMMAND_VARIABLE];
  delete environment[COMMAND_VARIABLE];
  removePreload(environment);
  return () => {
    if (settings !== undefined) environment[COMMAND_VARIABLE] = settings;
  };
}
