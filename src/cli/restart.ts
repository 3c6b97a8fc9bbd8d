// Behind a shell, a Node process that takes options from a file has started with our NODE_OPTIONS, and so without them.
// @build entry
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { close as closeInspector } from 'node:inspector';
import { builtInRunner } from '../runners/list.js';
import { endAs, endOf } from './child.js';
import { withPreload } from './launch.js';

/** Runs this process's command again, with our flag as an argument, and stands in for it until it ends. */
export function restart(runFolder: string): never {
  // The child needs the port.
  closeInspector();
  const command = [...process.execArgv, '--', ...process.argv.slice(1)];
  const { file, args, env } = withPreload({ file: process.execPath, args: command, env: process.env }, runFolder);
  // A `--test` that runs the tests itself loads its preloads late, and would report the throw below.
  if (builtInRunner.role() === 'runner') process.exit(spawnSync(file, args, { env, stdio: 'inherit' }).status ?? 1);
  void endOf(() => withOurChannel(spawn(file, args, { env, stdio: process.send ? [0, 1, 2, 'ipc'] : 'inherit' }))).then(
    endAs,
  );
  // Only a throw keeps Node from going on to the other preloads and to the script, or to `--test`.
  process.once('uncaughtException', () => {});
  throw new Error('whenready has started this process again.');
}

function withOurChannel(child: ChildProcess): ChildProcess {
  if (!process.send) return child;
  process.on('message', (message: object) => child.send(message)).channel?.unref();
  return child.on('message', (message) => process.send?.(message));
}
