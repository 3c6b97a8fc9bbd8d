// In a shell, `NODE_OPTIONS=--experimental-vm-modules jest` drops our flag. A `node` early on the path puts it back.
import { existsSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { textOf } from '../node/command/option-files.js';
import type { Environment } from '../node/command/preload-flag.js';

interface Command {
  readonly file: string;
  readonly args: readonly string[];
  readonly cwd?: string | undefined;
}

/** The files from which `node --run`, Bun, make and just take commands without a Node process in between. */
const TASK_FILES = ['package.json', 'Makefile', 'makefile', 'justfile'];

/** A word that may name a shell script: one that ends in `.sh`, or a relative path with no extension. */
const SCRIPT = /[^\s'";&|()]+\.(?:ba)?sh\b|(?<![^\s'";&|(])(?:\.\.?|[\w-]+)(?:\/[\w-]+)+(?![^\s'";&|)])/g;

const SETS = /NODE_OPTIONS\s*[:?+]?=|(?:unset|-u)\s+NODE_OPTIONS/;
/** Variables that come from a file, as in `. ./.env` or `export $(cat .env)`, may have it among them. */
const IMPORTS = /(?:^|[;&|(]|\bthen|\bdo)\s*(?:\.|source|eval|-?include)\s|\b(?:export|env)\s+["']?[$`]/m;
const FILLS = /\$\{NODE_OPTIONS:?[-=][^}]|-z "?\$\{?NODE_OPTIONS/;

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The shim takes its folder off the path, and so finds the `node` that would have run, whatever was put before it. */
export function writeShim(folder: string, flag: string): void {
  if (process.platform === 'win32' || folder.includes(delimiter)) return;
  const script = `#!/bin/sh
own=${quoted(`:${folder}:`)} flag=${quoted(flag)} path=":$PATH:"
while [ "$path" != "\${path#*"$own"}" ]; do path="\${path%%"$own"*}:\${path#*"$own"}"; done
path=\${path#:}
PATH=\${path%:}
case "$NODE_OPTIONS" in *whenready-preload.js*) ;; *) export NODE_OPTIONS="\${NODE_OPTIONS+$NODE_OPTIONS }$flag" ;; esac
exec node "$@"
`;
  writeFileSync(join(folder, 'node'), script, { mode: 0o755 });
}

/**
 * What `command` does to NODE_OPTIONS, as far as its words and the files that it may run show. One that `fills` it
 * gives it a value only if it has none.
 */
export function useOfNodeOptions({ file, args, cwd = '.' }: Command): 'sets' | 'fills' | undefined {
  if (file === process.execPath && !args.some((arg) => arg.startsWith('--run'))) return undefined;
  const read = (names: readonly string[]): string[] =>
    names.map((name) => resolve(cwd, name)).flatMap((each) => (isSmallFile(each) ? textOf(each) : []));
  const line = [file, ...args].join('\n');
  const code = [line, ...read(line.match(SCRIPT) ?? [])];
  if (code.some((text) => FILLS.test(text))) return 'fills';
  return [...code, ...read(TASK_FILES)].some((text) => SETS.test(text) || IMPORTS.test(text)) ? 'sets' : undefined;
}

/** Gives whether there is a shim. */
export function addShim(env: Environment, folder: string): boolean {
  if (env['PATH'] === undefined || !existsSync(join(folder, 'node'))) return false;
  removeShim(env, folder);
  env['PATH'] = `${folder}${delimiter}${env['PATH']}`;
  return true;
}

export function removeShim(env: Environment, folder: string): void {
  const path = env['PATH']?.split(delimiter);
  if (path?.includes(folder)) env['PATH'] = path.filter((each) => each !== folder).join(delimiter);
}

/** A word may name a program, or a pipe that is not ours to read. */
function isSmallFile(file: string): boolean {
  try {
    const stats = statSync(file);
    return stats.isFile() && stats.size < 1e6;
  } catch {
    return false;
  }
}
