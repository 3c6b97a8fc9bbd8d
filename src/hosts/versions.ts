import { Error, join } from '../runtime/builtins.js';
import { nativeRequire } from '../runtime/index.js';
import { type PackagedRunner, refusalOf } from './supported.js';

/**
 * The version of the package `name` in `folder`, which has to be one of `runner` that we support. A runner that has been
 * repackaged has no version to go by, and is left to the checks of each patch.
 */
export function checkedVersion(runner: PackagedRunner, folder: string, name: string = runner): string | undefined {
  let manifest: { name?: string; version?: string };
  try {
    manifest = nativeRequire(join(folder, 'package.json')) as typeof manifest;
  } catch {
    return undefined;
  }
  const version = manifest.name === name ? manifest.version : undefined;
  const refusal = version && refusalOf(runner, version);
  if (refusal) throw new Error(refusal);
  return version;
}
