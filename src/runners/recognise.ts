// Tells the command of a runner from any other script.
import { fileOf } from '../node/command/scripts.js';
import type { PackagedRunner } from './facts.js';
import { packagedRunners } from './list.js';

/** A runner, and the folder of the package that has its command. */
export interface Installation {
  readonly runner: PackagedRunner;
  readonly folder: string;
}

/** The runner whose command `script` is, if any. */
export function runnerBehind(script: string): Installation | undefined {
  const file = fileOf(script) ?? '';
  for (const runner of packagedRunners) {
    const folder = runner.package.command.exec(file)?.[1];
    if (folder) return { runner, folder };
  }
  return undefined;
}
