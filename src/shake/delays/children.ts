// A child process that is slow to start, or whose end is reported late. Its output is that of any pipe.
import { mainProcess } from '../../node/index.js';
import { Map, Object, Reflect, Set } from '../../platform/builtins.js';
import { type Callable, type CallSite, catchingFaults, forward, threadSingleton } from '../../platform/index.js';
import type { ActiveDelay, ShakenStep } from '../shaken-step.js';
import { afterActiveDelay, lateCallback, wrapCallback } from './answers.js';
import { stepAtWork } from './steps.js';

interface ProcessHandle {
  readonly pid?: number;
  spawn: Callable;
  kill(signal: number): number;
}

const noun = 'child process';
const sendSignal = mainProcess.kill.bind(mainProcess);

/** The children that have been stopped, and that a runner which exits must not leave so. */
const stopped = new Set<number>();
const reaped = new Map<unknown, ActiveDelay>();

export function shakeChild(resource: object, test: ShakenStep, sites: readonly CallSite[]): void {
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

function startSlowly(pid: number, test: ShakenStep, sites: readonly CallSite[]): void {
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
  const delay = stepAtWork()?.visit({ lateness: 'answer', noun, rank: 1, sites });
  if (!delay) return undefined;
  // The process has been reaped, and its number may be another's by now. Until its `exit` it has to seem to be there.
  handle.kill = () => 0;
  reaped.set(handle.pid, delay);
  forward<Callable>(mainProcess, '_kill', {
    apply: (target, self, args): unknown =>
      reaped.get(args[0])?.isOver === false ? 0 : Reflect.apply(target, self, args),
  });
  return delay;
}
