import type { ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, dirname, join, sep } from 'node:path';
import { COMMAND_VARIABLE, type CommandSettings } from '../guard/report/levels.js';
import { addPreload, preloadFlag, removePreload } from '../hosts/preload-flag.js';
import { runnerBehind } from '../hosts/recognise.js';
import { isHiddenRound } from '../hosts/round.js';
import { builtinModule, packageRoot } from '../runtime/shared.js';
import { setupFile } from './attach.js';
import { shimNode } from './node-shim.js';
import { commandNotFound } from './options.js';

/** How a process ended. */
export interface Ending {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
}

const PRELOAD_FLAG = preloadFlag(join(packageRoot, 'dist/cjs/cli/whenready-preload.js').replaceAll(sep, '/'));

export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Starts any command, so that each runner which it starts is guarded and follows `settings`, and waits for its end. */
export async function runCommand(command: string, args: readonly string[], settings: CommandSettings): Promise<Ending> {
  const environment = { ...process.env, [COMMAND_VARIABLE]: JSON.stringify(settings) };
  addPreload(environment, PRELOAD_FLAG);
  const removeShim = shimNode([command, ...args], environment, PRELOAD_FLAG);
  try {
    return await endOf(command === 'node' ? startNode(args, environment) : await start(command, args, environment));
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ENOENT' ? commandNotFound(command) : error;
  } finally {
    removeShim();
  }
}

/** A script may register tests in ways that the preload cannot see, so unless it is a runner, node:test is guarded in it. */
function startNode(args: readonly string[], env: NodeJS.ProcessEnv): ChildProcess {
  const script = args.findIndex((arg) => runnerBehind(arg) !== undefined);
  const isTestCommand = args.slice(0, script < 0 ? undefined : script).includes('--test');
  // `node --test` passes its flags on to the process of each file.
  if (isTestCommand && !isHiddenRound()) removePreload(env);
  const setup = isTestCommand || script < 0 ? ['--require', setupFile('node')] : [];
  return builtinModule('node:child_process').spawn(process.execPath, [...setup, ...args], { stdio: 'inherit', env });
}

async function start(command: string, args: readonly string[], env: NodeJS.ProcessEnv): Promise<ChildProcess> {
  // On Windows, npm and the commands of packages are .cmd files, which Node's own `spawn` refuses.
  const { default: spawn } = await import('cross-spawn');
  const name = Object.keys(env).find((key) => (sep === '\\' ? key.toUpperCase() : key) === 'PATH') ?? 'PATH';
  const path = env[name]?.split(delimiter) ?? [];
  env[name] = [...commandFolders(process.cwd()).filter((folder) => !path.includes(folder)), ...path].join(delimiter);
  return spawn(command, args, { stdio: 'inherit', env });
}

/** Where the project's packages have their commands. Under npx or a script, these are on the path already. */
function commandFolders(folder: string): string[] {
  const own = [join(folder, 'node_modules', '.bin')].filter((each) => existsSync(each));
  return dirname(folder) === folder ? own : [...own, ...commandFolders(dirname(folder))];
}

/** Passes our signals on to `child` until it ends. */
function endOf(child: ChildProcess): Promise<Ending> {
  // Windows gives Ctrl+C to every process of the console, and any signal that we sent would kill at once.
  const relay = (signal: NodeJS.Signals): unknown =>
    (process.platform === 'win32' && signal === 'SIGINT') || child.kill(signal);
  for (const signal of SIGNALS) process.on(signal, relay);
  return new Promise<Ending>((resolve, reject) => {
    child.on('error', reject);
    child.on('exit', (code, signal) => resolve({ code, signal }));
  }).finally(() => SIGNALS.forEach((signal) => process.off(signal, relay)));
}
