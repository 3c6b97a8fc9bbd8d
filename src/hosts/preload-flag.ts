// The flag in NODE_OPTIONS by which the command gets into the runners that it starts. Every Node process under the
// command loads this file, so it imports nothing.

const FLAG = / ?--require "(?:[^"\\]|\\.)*\/cli\/whenready-preload\.js"/g;

/** How the folder of the command's `node` shim begins. */
export const SHIM_PREFIX = 'whenready-node-';

const SHIM_ON_PATH = new RegExp(`[^:]*/${SHIM_PREFIX}\\w{6}:`, 'g');

/** `file` has forward slashes. */
export function preloadFlag(file: string): string {
  return `--require "${file.replace(/["\\]/g, '\\$&')}"`;
}

export function hasPreload({ NODE_OPTIONS = '' }: NodeJS.ProcessEnv): boolean {
  return NODE_OPTIONS.search(FLAG) >= 0;
}

/** Ours comes last, since one of the user's may be what makes it loadable, as under Yarn's Plug'n'Play. */
export function addPreload(environment: NodeJS.ProcessEnv, flag: string): void {
  removePreload(environment);
  const own = environment['NODE_OPTIONS'];
  environment['NODE_OPTIONS'] = own === undefined ? flag : `${own} ${flag}`;
}

/** Leaves what the user set, and what a script has added since. */
export function removePreload(environment: NodeJS.ProcessEnv): void {
  const { PATH: path, NODE_OPTIONS: options } = environment;
  if (path?.includes(SHIM_PREFIX)) environment['PATH'] = path.replace(SHIM_ON_PATH, '');
  if (options === undefined || !hasPreload(environment)) return;
  const rest = options.replace(FLAG, '');
  if (rest === '' && !options.startsWith(' ')) delete environment['NODE_OPTIONS'];
  else environment['NODE_OPTIONS'] = rest;
}
