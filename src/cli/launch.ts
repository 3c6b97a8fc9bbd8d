// What a process that starts under the command has to be given, so that the preload gets into it or into its children.
import { basename, dirname, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { namesOptionFile } from '../node/command/option-files.js';
import {
  addPreload,
  type Environment,
  ownVariables,
  preloadPath,
  removePreload,
} from '../node/command/preload-flag.js';
import { isTurborepo, setUpTaskRunners, withoutCacheFlags } from '../node/command/task-runners.js';
import { addShim, useOfNodeOptions } from './node-shim.js';
import { noteOtherRuntimes } from './other-runtimes.js';

export interface Launch {
  readonly file: string;
  readonly args: readonly string[];
  readonly env: Environment;
  readonly cwd?: string | undefined;
}

/** This code is bundled into a file in one of the folders of `dist/cjs`. */
const PRELOAD_FOLDER = `${dirname(dirname(fileURLToPath(import.meta.url))).replaceAll(sep, '/')}/cli`;

/** The path of the preload for a process that is to have `env`, even if that lacks this process's variables. */
export function preloadFor(env: Environment): string {
  return preloadPath(PRELOAD_FOLDER, { ...ownVariables(process.env), ...ownVariables(env) });
}

/** `runFolder` is the command's temporary folder. */
export function withPreload(launch: Launch, runFolder: string): Launch {
  const { file, args } = launch;
  const env = { ...launch.env };
  noteOtherRuntimes(launch, runFolder);
  removePreload(env);
  if (env['NODE_OPTIONS'] === undefined && readsOptionFile(launch))
    return { ...launch, env, args: ['--require', preloadFor(env), ...args] };
  if (isTurborepo(file)) setUpTaskRunners(env);
  // `which node` shows the shim, so it is only there for a command that calls for it.
  const use = useOfNodeOptions(launch);
  const hasShim = use !== undefined && addShim(env, runFolder);
  if (!(hasShim && use === 'fills' && env['NODE_OPTIONS'] === undefined)) addPreload(env, preloadFor(env));
  return { ...launch, env, args: isTurborepo(file) ? withoutCacheFlags(args) : args };
}

/** `node --run` loads no preload, so its script needs the variable. */
function readsOptionFile({ file, args }: Launch): boolean {
  const isNode = file === process.execPath || /^node(?:\.exe)?$/.test(basename(file));
  return isNode && namesOptionFile(args) && !args.some((arg) => /^--run(?:=|$)/.test(arg));
}
