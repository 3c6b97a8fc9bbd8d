import { join } from '../node/builtins.js';
import { nativeRequire, packageRoot } from '../node/index.js';
import { Error } from '../platform/builtins.js';
import type { PackagedRunner, RunnerFacts, Version } from './facts.js';

/**
 * The version of the package in `folder`, which has to be one of `runner` that we support. A runner that has been
 * repackaged has no version to go by, and is left to the checks of each patch.
 */
export function checkedVersion(runner: PackagedRunner, folder: string, name?: string): string | undefined {
  let manifest: { name?: string; version?: string };
  try {
    manifest = nativeRequire(join(folder, 'package.json')) as typeof manifest;
  } catch {
    return undefined;
  }
  const version = (name ? [name] : packageNamesOf(runner)).includes(manifest.name ?? '') ? manifest.version : undefined;
  const refusal = version && refusalOf(runner, version);
  if (refusal) throw new Error(refusal);
  return version;
}

export function packageNamesOf(runner: PackagedRunner): readonly string[] {
  return runner.package.names ?? [runner.name];
}

export function installAdvice({ supported, package: { install } }: PackagedRunner): string {
  return `whenready supports ${supported}: npm install --save-dev ${install}`;
}

/** What to tell the user of `version`, unless it is supported. */
export function refusalOf(runner: PackagedRunner, version: string): string | undefined {
  const [major = NaN, minor = NaN] = version.split('.').map((part) => parseInt(part, 10));
  const beyond = (limit: Version): number =>
    typeof limit === 'number' ? major - limit : major - limit[0] || minor - limit[1];
  return beyond(runner.package.oldest) >= 0 && beyond(runner.package.newest) <= 0
    ? undefined
    : `${runner.name} ${version} is not supported.\n${installAdvice(runner)}`;
}

/** The path of the file that guards every test of `runner`. */
export function setupFileOf({ name }: RunnerFacts, build: 'cjs' | 'esm' = 'cjs'): string {
  return join(packageRoot, 'dist', build, 'runners', name, 'setup.js');
}
