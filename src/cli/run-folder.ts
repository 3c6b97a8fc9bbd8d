// The command's temporary folder, and what happens to it and to the command's processes when the command is killed.
// No listener hears SIGKILL, and tests that run in this process must find none for other signals. So a shell waits
// beside us for the end of a pipe, which comes however we die.
import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { basename, join } from 'node:path';
import { makeTemporaryFolder, packageRoot } from '../node/index.js';
import { UsageError } from '../report/index.js';
import { ownGroup, type RunOrigin } from './processes.js';

/**
 * Each line on descriptor 3 is the pid of the running child, or empty for none. In the background the shell is no
 * child of ours, which a test could notice.
 */
const WAIT_AND_CLEAN = `{
  while read -r line; do child=$line; done <&3
  [ -d "$1" ] || [ -n "$child" ] || exit
  rm -rf "$1"
  shift
  exec "$@" $child
} &`;

export class RunFolder {
  readonly path: string;
  readonly origin: RunOrigin;
  readonly #pipe: Socket | undefined;

  /** Removing it is the caller's job, and tells the shell that the run has ended in order. */
  constructor(parent?: string) {
    try {
      this.path = makeTemporaryFolder(parent);
    } catch (error) {
      throw new UsageError((error as Error).message);
    }
    this.origin = { group: ownGroup() ?? -1, name: basename(this.path) };
    if (process.platform === 'win32') return;
    const stop = [process.execPath, join(packageRoot, 'dist/cjs/cli/stop-orphans.js'), JSON.stringify(this.origin)];
    const shell = spawn('/bin/sh', ['-c', WAIT_AND_CLEAN, 'sh', this.path, ...stop], {
      cwd: '/',
      env: { ...process.env, NODE_OPTIONS: undefined, NODE_V8_COVERAGE: '' },
      detached: true,
      // It holds our output open, so that whoever reads that to its end finds everything gone.
      stdio: ['ignore', 'ignore', 'ignore', 'pipe', 1, 2],
    });
    // Without a shell the run still works.
    shell.on('error', () => {}).unref();
    this.#pipe = (shell.stdio?.[3] as Socket | undefined)?.on('error', () => {}).unref();
  }

  /** Says which child is to be stopped if we die. */
  noteChild(pid: number | undefined): void {
    this.#pipe?.write(`${pid ?? ''}\n`);
  }
}
