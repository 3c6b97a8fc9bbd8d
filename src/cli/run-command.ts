import { type ChildProcess, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, dirname, join, sep } from 'node:path';
import { isatty } from 'node:tty';
import { type Environment, preloadFlag, removePreload } from '../node/command/preload-flag.js';
import { restoreTaskRunners, setUpTaskRunners } from '../node/command/task-runners.js';
import { setupFileOf } from '../runners/installation.js';
import { builtInRunner } from '../runners/list.js';
import { runnerBehind } from '../runners/recognise.js';
import { roundPolicy } from '../shake/round-policy.js';
import { type Ending, endOf } from './child.js';
import { preloadFor, withPreload } from './launch.js';
import { writeShim } from './node-shim.js';
import { commandNotFound } from './options.js';
import { type Process, processesOf, stopProcesses } from './processes.js';
import type { RunFolder } from './run-folder.js';

type Start = () => ChildProcess;

/**
 * Starts any command, so that each runner which it starts is guarded, and waits for its end. `folder` is the run's.
 * It comes as `own` too, unless it belongs to a `whenready` around this one.
 */
export async function runCommand(
  command: string,
  args: readonly string[],
  folder: string,
  own: RunFolder | undefined,
): Promise<Ending> {
  const env = { ...process.env };
  setUpTaskRunners(env);
  if (own) writeShim(folder, preloadFlag(preloadFor(env)));
  try {
    const start = command === 'node' ? prepareNode(args, env, folder) : await prepare(command, args, env, folder);
    return await endOfAll(start, own);
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ENOENT' ? commandNotFound(command) : error;
  } finally {
    own?.noteChild(undefined);
  }
}

/** A script may register tests in ways that the preload cannot see, so unless it is a runner, the built-in one is guarded in it. */
function prepareNode(given: readonly string[], env: Environment, folder: string): Start {
  const script = given.findIndex((arg) => runnerBehind(arg) !== undefined);
  const isTestCommand = given.slice(0, script < 0 ? undefined : script).includes(builtInRunner.flag);
  const setup = isTestCommand || script < 0 ? ['--require', setupFileOf(builtInRunner)] : [];
  const bare = { file: process.execPath, args: [...setup, ...given], env };
  // `node --test` passes its flags on to the process of each file, and so needs no preload.
  const needsPreload = !isTestCommand || roundPolicy() !== undefined;
  if (!needsPreload) for (const undo of [removePreload, restoreTaskRunners]) undo(env);
  const launch = needsPreload ? withPreload(bare, folder) : bare;
  return () => spawn(launch.file, launch.args, { stdio: 'inherit', env: launch.env });
}

async function prepare(file: string, args: readonly string[], env: Environment, folder: string): Promise<Start> {
  // On Windows, npm and the commands of packages are .cmd files, which Node's own `spawn` refuses.
  const { default: spawnAnywhere } = await import('cross-spawn');
  const name = Object.keys(env).find((key) => (sep === '\\' ? key.toUpperCase() : key) === 'PATH') ?? 'PATH';
  const path = env[name]?.split(delimiter) ?? [];
  env[name] = [...commandFolders(process.cwd()).filter((each) => !path.includes(each)), ...path].join(delimiter);
  const launch = withPreload({ file, args, env }, folder);
  return () => spawnAnywhere(file, launch.args, { stdio: 'inherit', env: launch.env });
}

/** Where the project's packages have their commands. Under npx or a script, these are on the path already. */
function commandFolders(folder: string): string[] {
  const own = [join(folder, 'node_modules', '.bin')].filter((each) => existsSync(each));
  return dirname(folder) === folder ? own : [...own, ...commandFolders(dirname(folder))];
}

/** A shell passes no signal on, so after one we stop what the child has left. */
async function endOfAll(start: Start, own: RunFolder | undefined): Promise<Ending> {
  const signalled: Process[] = [];
  const startAndNote: Start = () => {
    const child = start();
    own?.noteChild(child.pid);
    return child;
  };
  const ending = await endOf(startAndNote, (signal, child) => {
    // A terminal gives Ctrl+C to all of them, and each may take its time to clean up.
    if (signal !== 'SIGINT' || !isatty(0)) signalled.push(...processesOf(child.pid, own?.origin));
  });
  if (signalled.length > 0) await stopProcesses([...signalled, ...processesOf(undefined, own?.origin)]);
  return ending;
}
