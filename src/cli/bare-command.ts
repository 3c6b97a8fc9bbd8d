// A hidden round leaves no coverage or reports. Where a process would write them whatever we tell it, the preload runs
// the same command again without them.
// @build entry
import { spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import { sync as spawnAnywhere } from 'cross-spawn';
import { withoutFlags } from '../node/command/flags.js';
import { builtInRunner, runners } from '../runners/list.js';

const NAMES = ['npm', 'npx', 'pnpm', 'yarn', 'tsx', 'cross-env', 'borp', ...runners.map(({ name }) => name)];
const COMMANDS = new RegExp(`^_?(?:${NAMES.join('|')})(?:\\.[cm]?js)?$`);

/** For a `node --test`, whose flags have been read before any JavaScript runs. */
export function dropReportFlags(): void {
  const bare = withoutFlags(process.execArgv, builtInRunner.reportFlags);
  const options = process.env['NODE_OPTIONS']?.split(' ') ?? [];
  const bareOptions = withoutFlags(options, builtInRunner.reportFlags);
  if (bare.length + bareOptions.length === process.execArgv.length + options.length) return;
  const env = { ...process.env, ...(options.length > 0 && { NODE_OPTIONS: bareOptions.join(' ') }) };
  process.exit(spawnSync(process.execPath, [...bare, ...process.argv.slice(1)], { stdio: 'inherit', env }).status ?? 1);
}

/** For c8 or nyc. Their own arguments end where a command that we know begins. */
export function skipCoverageTool(): void {
  const start = process.argv.findIndex((arg, index) => index > 1 && COMMANDS.test(basename(arg)));
  const [command, ...args] = process.argv.slice(start);
  if (start > 0 && command) process.exit(spawnAnywhere(command, args, { stdio: 'inherit' }).status ?? 1);
}
