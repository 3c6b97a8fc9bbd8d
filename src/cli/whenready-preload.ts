// Loaded into every Node process that the user's command starts. It guards one that is a runner, and has any other pass
// it on.
// @build entry standalone
import { existsSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { getEnvironmentData, isMainThread, setEnvironmentData } from 'node:worker_threads';
import { optionFileTexts } from '../node/command/option-files.js';
import { carriedVariables, hasPreload, removeArguments, removePreload } from '../node/command/preload-flag.js';
import { fileOf, isCoverageTool } from '../node/command/scripts.js';
import { isNx, restoreTaskRunners } from '../node/command/task-runners.js';
import type { CommandSettings } from '../report/command-settings.js';
import { builtInRunner } from '../runners/list.js';
import { runnerBehind } from '../runners/recognise.js';
import { keepFirstExitCode } from './first-exit.js';
import { removeShim } from './node-shim.js';
import { passOnToAddons, passOnToChildren } from './pass-on.js';

const load = (entry: string): unknown => createRequire(import.meta.url)(entry);

const bareCommand = (): typeof import('./bare-command.js') =>
  load('./bare-command.js') as typeof import('./bare-command.js');

/** Tells a thread that its process is no runner. */
const PASSES_ON = 'whenready.passes-on';

const { env } = process;

/** The settings of the command, unless it has ended. A daemon keeps the environment in which it was started. */
function runningCommand(): (CommandSettings & { readonly eventFile: string }) | undefined {
  const settings = JSON.parse(env['WHENREADY_COMMAND'] ?? '{}') as CommandSettings;
  const { eventFile, pid } = settings;
  return eventFile && (existsSync(eventFile) || (pid && isAlive(pid))) ? { ...settings, eventFile } : undefined;
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

function runFolder(): string | undefined {
  const command = runningCommand();
  return command && dirname(command.eventFile);
}

function isOwnCommand(script: string): boolean {
  const file = fileOf(script) ?? '';
  return /[\\/]cli[\\/]main\.js$/.test(file) && existsSync(`${dirname(file)}/whenready-preload.js`);
}

/** A run has one root, and so one config file. */
function pointOutUnreadConfig({ project }: CommandSettings): void {
  const file = resolve('whenready.config.json');
  if (!project || project.root === dirname(file) || !existsSync(file)) return;
  writeSync(
    2,
    `whenready: ${file} is not read, since this run has its root in ${project.root}.\nFix: move its settings to "overrides" in a config file there.\n`,
  );
}

function enterProcess(flags: string, script: string | undefined): void {
  for (const [name, value] of Object.entries(carriedVariables(flags))) env[name] ??= value;
  const command = runningCommand();
  if (!command) {
    delete env['WHENREADY_COMMAND'];
    removePreload(env);
    return restoreTaskRunners(env);
  }
  // A `whenready` in a script finds the outer one by the flag.
  if (script && isOwnCommand(script)) return;

  const folder = dirname(command.eventFile);
  const hadPreload = hasPreload(env);
  removePreload(env);
  removeShim(env, folder);
  if (hadPreload && env['NODE_OPTIONS'] === undefined && optionFileTexts().length > 0)
    (load('./restart.js') as typeof import('./restart.js')).restart(folder);

  const role = builtInRunner.role();
  const installation = role || !script ? undefined : runnerBehind(script, process.argv.slice(2));
  if (installation ?? role) pointOutUnreadConfig(command);
  const purpose = command.round?.purpose;
  if (role && purpose) bareCommand().dropFlags(builtInRunner.droppedFlags[purpose]);
  const isTestFile = !role && !!script && builtInRunner.isTestFile(script);
  const hasCoverage = !!script && isCoverageTool(script);
  if (command.round && !installation && (role || isTestFile || hasCoverage)) keepFirstExitCode(command.round);
  if (installation || role === 'runner' || isTestFile) {
    restoreTaskRunners(env);
    if (installation) (load('./attach.js') as typeof import('./attach.js')).attachBeforeMain(installation);
    else load(`../runners/${builtInRunner.name}/setup.js`);
    return;
  }

  setEnvironmentData(PASSES_ON, true);
  passOnToChildren(runFolder);
  // Nx loads its addon ahead of the env files of its tasks, and has been told not to start them through it.
  if (!isNx(fileOf(script ?? '') ?? '')) passOnToAddons(runFolder);
  if (purpose === 'search' && hasCoverage) bareCommand().skipCoverageReport();
}

// Deno obeys `NODE_OPTIONS` too, and throws at the first look at the environment that it has no permission for.
if (!('Deno' in globalThis)) {
  const flags = [env['NODE_OPTIONS'], ...process.execArgv].join(' ');
  removeArguments(process.execArgv, /\/whenready-preload\.js$/);
  // A thread inherits the flag of its process, and its arguments too.
  if (isMainThread) enterProcess(flags, process.argv[1]);
  else if (getEnvironmentData(PASSES_ON)) passOnToChildren(runFolder);
}
