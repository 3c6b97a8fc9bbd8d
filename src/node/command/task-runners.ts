// What the command has to tell Turborepo and Nx. Every Node process under the command loads this file, so it imports
// no code.
import type { Environment } from './preload-flag.js';

/**
 * A task that comes from a cache runs no test, and a result under `--warn` or `--tags` must not be replayed for a run
 * without them. So no cache is read or written.
 */
const SETTINGS: Environment = {
  TURBO_CACHE: 'local:,remote:',
  // The first would write to the cache all the same, and Turborepo refuses the others beside TURBO_CACHE.
  TURBO_FORCE: undefined,
  TURBO_REMOTE_ONLY: undefined,
  TURBO_REMOTE_CACHE_READ_ONLY: undefined,
  NX_SKIP_NX_CACHE: 'true',
  // The daemon would keep this run's environment.
  NX_DAEMON: 'false',
  // With these, Nx starts its tasks from native code, where nothing puts our flag back.
  NX_TUI: 'false',
  NX_NATIVE_COMMAND_RUNNER: 'false',
};

/** Holds the values that the user had set, as JSON. */
const REPLACED_VARIABLE = 'WHENREADY_REPLACED';

function setVariable(environment: Environment, name: string, value: string | undefined): void {
  if (value === undefined) delete environment[name];
  else environment[name] = value;
}

export function setUpTaskRunners(environment: Environment): void {
  environment[REPLACED_VARIABLE] ??= JSON.stringify(environment, Object.keys(SETTINGS));
  for (const [name, value] of Object.entries(SETTINGS)) setVariable(environment, name, value);
}

/** Undoes `setUpTaskRunners`, except for what a script has set since. */
export function restoreTaskRunners(environment: Environment): void {
  const text = environment[REPLACED_VARIABLE];
  if (text === undefined) return;
  const replaced = JSON.parse(text) as Environment;
  delete environment[REPLACED_VARIABLE];
  for (const [name, value] of Object.entries(SETTINGS))
    if (environment[name] === value) setVariable(environment, name, replaced[name]);
}

export function isTurborepo(file: string): boolean {
  return /(?:^|[\\/])turbo(?:\.exe)?$/.test(file);
}

/** Turborepo's arguments without those that win over TURBO_CACHE, or that it refuses beside it. */
export function withoutCacheFlags(args: readonly string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const isSwitch = (arg = ''): boolean => /^--(?:no-cache|remote-only|remote-cache-read-only)(?:=|$)/.test(arg);
  const isFlag = (arg: string): boolean => isSwitch(arg) || /^--cache(?:=|$)/.test(arg);
  const isValue = (arg: string, flag?: string): boolean =>
    flag === '--cache' || (isSwitch(flag) && /^(?:true|false)$/.test(arg));
  return args.filter((arg, index) => index >= end || !(isFlag(arg) || isValue(arg, args[index - 1])));
}

/** Whether `file` is the command of Nx or of Lerna, which is built on it. */
export function isNx(file: string): boolean {
  return /[\\/](?:nx[\\/](?:dist[\\/])?bin[\\/]nx|lerna[\\/](?:dist[\\/])?cli)\.js$/.test(file);
}
