// Standing in for a child: it gets our signals, and its end is ours.
import type { ChildProcess } from 'node:child_process';

/** How a process ended. */
export interface Ending {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
}

export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

type BeforeSignal = (signal: NodeJS.Signals, child: ChildProcess) => void;

/** Starts a child, and passes our signals on to it until it ends. We listen first, since one may come at once. */
export function endOf(start: () => ChildProcess, beforeSignal?: BeforeSignal): Promise<Ending> {
  let child: ChildProcess;
  const relay = (signal: NodeJS.Signals): void => {
    beforeSignal?.(signal, child);
    // Windows gives Ctrl+C to every process of the console, and any signal that we sent would kill at once.
    if (process.platform !== 'win32' || signal !== 'SIGINT') child.kill(signal);
  };
  for (const signal of SIGNALS) process.on(signal, relay);
  return new Promise<Ending>((resolve, reject) => {
    child = start();
    child.on('error', reject);
    child.on('exit', (code, signal) => resolve({ code, signal }));
  }).finally(() => SIGNALS.forEach((signal) => process.off(signal, relay)));
}

export function endAs({ code, signal }: Ending): void {
  process.exitCode = code ?? 1;
  if (!signal) return;
  // Dying of the same signal tells the shell the truth, but skips the event on which we clean up.
  process.emit('exit', 1);
  process.kill(process.pid, signal);
}
