// Tells the command of a runner from any other script.
import { fileOf } from '../node/command/scripts.js';
import type { PackagedRunner } from './facts.js';
import { packagedRunners } from './list.js';

/** A runner, and the folder of the package that has its command. */
export interface Installation {
  readonly runner: PackagedRunner;
  readonly folder: string;
}

/** The runner whose command `script` is, if any. With `args`, only if those make it run tests. */
export function runnerBehind(script: string, args?: readonly string[]): Installation | undefined {
  const file = fileOf(script) ?? '';
  for (const runner of packagedRunners) {
    const { command, subcommand } = runner.package;
    const folder = command.exec(file)?.[1];
    if (folder && (!args || !subcommand || subcommand.test(args[0] ?? ''))) return { runner, folder };
  }
  return undefined;
}
