// Whether a process or a thread is at work: running, or waiting for a core or a disk. Only Linux tells.
import { readdirSync, readFileSync } from '../builtins.js';
import { mainProcess } from '../index.js';

/** Real milliseconds between two looks at whether a peer is computing. */
export const CPU_SAMPLE = 50;

function read(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

function isAtWork(task: string): boolean {
  return /^[RD]/.test(read(`${task}/stat`).split(') ').at(-1) ?? '');
}

function threadsOf(pid: string): string[] {
  try {
    return readdirSync(`/proc/${pid}/task`).map((thread) => `${pid}/task/${thread}`);
  } catch {
    return [];
  }
}

/** Whether a process or one of its descendants is at work. */
export function isProcessAtWork(pid: string): boolean {
  const threads = threadsOf(pid);
  const children = (): string[] => threads.flatMap((thread) => read(`${thread}/children`).split(' ').filter(Boolean));
  return threads.some(isAtWork) || children().some(isProcessAtWork);
}

/** Whether a thread of this process besides the caller's is at work, or `undefined` where that cannot be told. */
export function isOtherThreadAtWork(): boolean | undefined {
  const threads = threadsOf(String(mainProcess.pid));
  return threads.length === 0 ? undefined : threads.filter(isAtWork).length > 1;
}
