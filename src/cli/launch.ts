import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { addJestSetup } from '../hosts/jest/add-setup.js';
import { addVitestSetup } from '../hosts/vitest/add-setup.js';
import { packageRoot } from '../runtime/shared.js';
import { findRunner } from './installed.js';
import type { Runner } from './options.js';

function setupFile(runner: Runner): string {
  return join(packageRoot, 'dist', runner === 'vitest' ? 'esm' : 'cjs', 'hosts', runner, 'setup.js');
}

/** Finds the runner, and returns a function that starts it with the guard added. */
export function prepareLaunch(runner: Runner, args: string[]): () => Promise<void> | void {
  const setup = setupFile(runner);
  if (runner === 'node') return () => runNode(['--require', setup, ...args]);
  const command = findRunner(runner);
  return async () => {
    // The runner becomes this process, so its terminal, signals and exit code need no relaying.
    process.argv = [process.execPath, command, ...(runner === 'mocha' ? ['--require', setup] : []), ...args];
    if (runner === 'vitest') await addVitestSetup(command, setup);
    if (runner === 'jest') addJestSetup(command, setup);
    await import(pathToFileURL(command).href);
  };
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function runNode(args: string[]): void {
  const child = spawn(process.execPath, args, { stdio: 'inherit' });
  const relay = (signal: NodeJS.Signals): boolean => child.kill(signal);
  for (const signal of SIGNALS) process.on(signal, relay);
  child.on('exit', (code, signal) => {
    for (const each of SIGNALS) process.off(each, relay);
    process.exitCode = code ?? 1;
    if (!signal) return;
    // Dying of the same signal tells the shell the truth, but skips the event on which we clean up.
    process.emit('exit', 1);
    process.kill(process.pid, signal);
  });
}
