import { mainProcess } from '../node/index.js';
import { Map } from '../platform/builtins.js';
import { threadSingleton } from '../platform/index.js';

type ExitTask = (code: number) => void;

/** Has `task` run as the process exits, once for each `name`. All share one listener, since a test may count those. */
export function atExit(name: string, task: ExitTask): void {
  const tasks = threadSingleton('exit-tasks', () => {
    const all = new Map<string, ExitTask>();
    // Ahead of the command's own listener, when the tests run in its process.
    mainProcess.prependListener('exit', (code) => all.forEach((each) => each(code)));
    return all;
  });
  if (!tasks.has(name)) tasks.set(name, task);
}
