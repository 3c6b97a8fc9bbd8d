// A child process that is slow to start, or whose end is reported late. Its output is that of any pipe.
import { mainProcess } from '../../node/index.js';
import { Object, Reflect, Set } from '../../platform/builtins.js';
import { type Callable, type CallSite, catchingFaults, threadSingleton } from '../../platform/index.js';
import { type ActiveDelay, type ShakenTest, testAtWork } from '../shaken-test.js';
import { afterActiveDelay, lateCallback, wrapCallback } from './answers.js';

interface ProcessHandle {
  readonly pid?: number;
  spawn: Callable;
  kill(signal: number): number;
}

const noun = 'child process';
const sendSignal = mainProcess.kill.bind(mainProcess);

/** The children that have been stopped, and that a runner which exits must not leave so. */
const stopped = new Set<number>();

export function shakeChild(resource: object, test: ShakenTest, sites: readonly CallSite[]): void {
  const handle = resource as ProcessHandle;
  const { spawn } = handle;
  const value = (...args: unknown[]): unknown => {
    const code: unknown = Reflect.apply(spawn, handle, args);
    if (code === 0 && handle.pid) catchingFaults(() => startSlowly(handle.pid as number, test, sites));
    return code;
  };
  // Windows has no signal that stops a process.
  if (mainProcess.platform !== 'win32')
    Object.defineProperty(handle, 'spawn', { value, configurable: true, writable: true });
  wrapCallback(handle, 'onexit', (onExit) => lateCallback(onExit, ([code]) => delayExit(handle, code, sites)));
}

function startSlowly(pid: number, test: ShakenTest, sites: readonly CallSite[]): void {
  const delay = test.visit({ lateness: 'start', noun, rank: 0, sites });
  if (!delay) return;
  threadSingleton('stopped-children', () => mainProcess.on('exit', () => stopped.forEach(resume)));
  sendSignal(pid, 'SIGSTOP');
  stopped.add(pid);
  afterActiveDelay(delay, () => resume(pid));
}

function resume(pid: number): void {
  if (stopped.delete(pid)) sendSignal(pid, 'SIGCONT');
}

function delayExit(handle: ProcessHandle, code: unknown, sites: readonly CallSite[]): ActiveDelay | undefined {
  stopped.delete(handle.pid ?? 0);
  // Node reports a failure to start in this way, from a tick.
  if (Number(code) < 0) return undefined;
  const delay = testAtWork()?.visit({ lateness: 'answer', noun, rank: 1, sites });
  // The process has been reaped, and its number may be another's by now.
  if (delay) handle.kill = () => 0;
  return delay;
}
