import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Installation } from '../hosts/recognise.js';
import { installAdvice, type PackagedRunner, refusalOf } from '../hosts/supported.js';
import { UsageError } from './usage-error.js';

interface Manifest {
  readonly version: string;
  readonly bin: string | Record<string, string>;
}

const require = createRequire(join(process.cwd(), 'package.json'));

/** The project's own copy of a runner and the path of its command, if we support its version. */
export function findRunner(runner: PackagedRunner): Installation & { readonly command: string } {
  let folder: string;
  try {
    folder = dirname(require.resolve(`${runner}/package.json`));
  } catch {
    throw new UsageError(`${runner} is not installed in ${process.cwd()}.\n${installAdvice(runner)}`);
  }
  const { bin } = checkInstallation({ runner, folder });
  return { runner, folder, command: join(folder, typeof bin === 'string' ? bin : (bin[runner] ?? '')) };
}

/** Gives the manifest of a runner whose version we support. */
export function checkInstallation({ runner, folder }: Installation): Manifest {
  const manifest = require(join(folder, 'package.json')) as Manifest;
  const refusal = refusalOf(runner, manifest.version);
  if (refusal) throw new UsageError(refusal);
  return manifest;
}
