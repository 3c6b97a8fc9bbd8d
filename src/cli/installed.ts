import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { supported } from '../hosts/supported.js';
import { type Runner, UsageError } from './options.js';

/** The path of the command of the project's own copy of a runner, if we support its version. */
export function findRunner(runner: Exclude<Runner, 'node'>): string {
  const { text, accepts, install } = supported[runner];
  const advice = `whenready supports ${text}: npm install --save-dev ${install}`;
  const require = createRequire(join(process.cwd(), 'package.json'));
  let manifestFile: string;
  try {
    manifestFile = require.resolve(`${runner}/package.json`);
  } catch {
    throw new UsageError(`${runner} is not installed in ${process.cwd()}.\n${advice}`);
  }
  const { version, bin } = require(manifestFile) as { version: string; bin: string | Record<string, string> };
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if (!accepts(major, minor)) throw new UsageError(`${runner} ${version} is not supported.\n${advice}`);
  return join(dirname(manifestFile), typeof bin === 'string' ? bin : (bin[runner] ?? ''));
}
