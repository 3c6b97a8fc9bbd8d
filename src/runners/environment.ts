// The command reaches a runner through its environment and flags. Each is taken out again, so that what a test starts
// is untouched.
import { removeArguments, removePreload } from '../node/command/preload-flag.js';
import { restoreTaskRunners } from '../node/command/task-runners.js';
import { mainProcess } from '../node/index.js';
import { COMMAND_VARIABLE, commandSettings } from '../report/index.js';

/** The setup of the built-in runner, as the command or the line of config names it. */
const NODE_SETUP = /(?:^|=)whenready\/node\/setup$|[\\/]dist[\\/](?:cjs|esm)[\\/]runners[\\/]node[\\/]setup\.js$/;

/** For a process that is about to run tests. Gives a function for one that may go on to start workers. */
export function hideCommand(environment: NodeJS.ProcessEnv = mainProcess.env): () => void {
  // From now on they are remembered.
  commandSettings();
  const settings = environment[COMMAND_VARIABLE];
  delete environment[COMMAND_VARIABLE];
  removePreload(environment);
  restoreTaskRunners(environment);
  hideNodeSetup();
  return () => {
    if (settings !== undefined) environment[COMMAND_VARIABLE] = settings;
  };
}

export function hideNodeSetup(): void {
  removeArguments(mainProcess.execArgv, NODE_SETUP);
}
