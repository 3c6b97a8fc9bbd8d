// Finds the processes that a command has started, and stops them.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { textOf } from '../node/command/option-files.js';

export interface Process {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
  /** Tells it from a later process with the same pid. */
  readonly started: string;
}

/** How to know a process of a run whose parent has died. */
export interface RunOrigin {
  readonly group: number;
  /** The name of the run's temporary folder, which is in the environment of what the command starts. */
  readonly name: string;
}

/** In milliseconds: how long a process has for cleaning up, and how often we look whether it has ended. */
const [GRACE, PACE] = [3000, 20];

function fromProc(pid: string): Process[] {
  const stat = textOf(`/proc/${pid}/stat`);
  // The name of the program comes before these, and may hold any character.
  const [state, parent, group, ...rest] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  if (!state || state === 'Z') return [];
  return [{ pid: Number(pid), parent: Number(parent), group: Number(group), started: rest[16] ?? '' }];
}

function fromPs(line: string): Process[] {
  const [pid, parent, group, state, ...started] = line.trim().split(/\s+/);
  if (!state || state.startsWith('Z')) return [];
  return [{ pid: Number(pid), parent: Number(parent), group: Number(group), started: started.join(' ') }];
}

/** A container may have no `ps`. On Windows, the system ends the children of a Node process with it. */
function allProcesses(): Process[] {
  if (process.platform === 'win32') return [];
  if (ownGroup() !== undefined)
    return readdirSync('/proc').flatMap((name) => (/^\d+$/.test(name) ? fromProc(name) : []));
  const columns = ['pid', 'ppid', 'pgid', 'stat', 'lstart'].flatMap((column) => ['-o', `${column}=`]);
  return (spawnSync('ps', ['-A', ...columns], { encoding: 'utf8' }).stdout ?? '').split('\n').flatMap(fromPs);
}

/** This process's group, where the system shows it. */
export function ownGroup(): number | undefined {
  return fromProc('self')[0]?.group;
}

/** `child`, the processes from `origin`, and all below them. A daemon that has left the group and the tree is not among them. */
export function processesOf(child: number | undefined, origin?: RunOrigin): Process[] {
  const all = allProcesses().filter(({ pid }) => pid !== process.pid);
  const isFromOrigin = ({ pid, group }: Process): boolean =>
    group === origin?.group && textOf(`/proc/${pid}/environ`).includes(origin.name);
  const found = new Set(all.filter((each) => each.pid === child || isFromOrigin(each)));
  for (const { pid } of found) for (const each of all) if (each.parent === pid) found.add(each);
  return [...found];
}

/** Asks `processes` to end, and kills those that do not. */
export async function stopProcesses(processes: readonly Process[]): Promise<void> {
  const running = (): Process[] =>
    allProcesses().filter(({ pid, started }) => processes.some((each) => each.pid === pid && each.started === started));
  for (const signal of ['SIGTERM', 'SIGKILL']) {
    for (const { pid } of running()) {
      try {
        process.kill(pid, signal);
      } catch {
        // It has just ended.
      }
    }
    const deadline = performance.now() + GRACE;
    while (running().length > 0 && performance.now() < deadline) await sleep(PACE);
  }
}
