import { Map } from '../runtime/builtins.js';
import { mainProcess, shared } from '../runtime/index.js';

type ExitTask = (code: number) => void;

/** Has `task` run as the process exits, once for each `name`. All share one listener, since a test may count those. */
export function atExit(name: string, task: ExitTask): void {
  const tasks = shared('exit-tasks', () => {
    const all = new Map<string, ExitTask>();
    // Ahead of the command's own listener, when the tests run in its process.
    mainProcess.prependListener('exit', (code) => all.forEach((each) => each(code)));
    return all;
  });
  if (!tasks.has(name)) tasks.set(name, task);
}
