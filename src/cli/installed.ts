import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { unlessItFails } from '../platform/index.js';
import { UsageError } from '../report/index.js';
import type { PackagedRunner } from '../runners/facts.js';
import { installAdvice, packageNamesOf, refusalOf } from '../runners/installation.js';
import type { Installation } from '../runners/recognise.js';

interface Manifest {
  readonly version: string;
  readonly bin: string | Record<string, string>;
}

const require = createRequire(join(process.cwd(), 'package.json'));

/** The project's own copy of a runner and the path of its command, if we support its version. */
export function findRunner(runner: PackagedRunner): Installation & { readonly command: string } {
  const [manifest] = packageNamesOf(runner).flatMap(
    (name) => unlessItFails(() => require.resolve(`${name}/package.json`)) ?? [],
  );
  if (!manifest) throw new UsageError(`${runner.name} is not installed in ${process.cwd()}.\n${installAdvice(runner)}`);
  const folder = dirname(manifest);
  const { bin } = checkInstallation({ runner, folder });
  return { runner, folder, command: join(folder, typeof bin === 'string' ? bin : (bin[runner.name] ?? '')) };
}

/** Gives the manifest of a runner whose version we support. */
export function checkInstallation({ runner, folder }: Installation): Manifest {
  const manifest = require(join(folder, 'package.json')) as Manifest;
  const refusal = refusalOf(runner, manifest.version);
  if (refusal) throw new UsageError(refusal);
  return manifest;
}
