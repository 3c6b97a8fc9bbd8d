// Writing that leaves either the old file or the new one. It is synchronous, since it happens as the process exits.
import {
  closeSync,
  dirname,
  existsSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  statSync,
  unlinkSync,
  writeSync,
} from '../../node/builtins.js';
import { blockThread, builtinModule, mainProcess, natives } from '../../node/index.js';
import { Math } from '../../platform/builtins.js';
import { peek } from '../../platform/index.js';

/** In milliseconds. Nobody needs a lock for longer, so an older one is that of a process which has been killed. */
const STALE_AFTER = 30_000;

export function replaceFile(path: string, text: string): void {
  const isThere = existsSync(path);
  const stats = isThere ? statSync(path) : undefined;
  // A device or a pipe, such as /dev/stderr, must stay what it is.
  if (stats && !stats.isFile()) return writeText(path, 'w', text);
  const file = isThere ? realpathSync(path) : path;
  const draft = `${file}.${mainProcess.pid}.tmp`;
  mkdirSync(dirname(file), { recursive: true });
  try {
    writeText(draft, 'w', text, stats?.mode);
    renameSync(draft, file);
  } finally {
    if (existsSync(draft)) unlinkSync(draft);
  }
}

/** `fs.writeFileSync` would go through the functions of `fs` that a test may have left stubbed. */
export function writeText(path: string, flag: 'w' | 'a', text: string, mode?: number): void {
  const descriptor = openSync(path, flag, mode);
  try {
    const bytes = builtinModule('node:buffer').Buffer.from(text);
    for (let written = 0; written < bytes.length;) written += writeSync(descriptor, bytes, written);
  } finally {
    closeSync(descriptor);
  }
}

/** Runs `change` while no other command changes `path`, as those of a workspace's packages may at once. */
export function withLock<T>(path: string, change: () => T): T {
  const lock = `${path}.lock`;
  mkdirSync(dirname(path), { recursive: true });
  while (!tryLock(lock)) blockThread(20);
  try {
    return change();
  } finally {
    if (existsSync(lock)) unlinkSync(lock);
  }
}

function tryLock(lock: string): boolean {
  try {
    closeSync(openSync(lock, 'wx'));
    return true;
  } catch (error) {
    if (peek(error, 'code') !== 'EEXIST') throw error;
  }
  const made = statSync(lock, { throwIfNoEntry: false })?.mtimeMs;
  try {
    if (made !== undefined && Math.abs(natives.date() - made) > STALE_AFTER) unlinkSync(lock);
  } catch (error) {
    if (peek(error, 'code') !== 'ENOENT') throw error;
  }
  return false;
}
