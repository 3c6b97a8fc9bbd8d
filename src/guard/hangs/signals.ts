// Has a last word at Ctrl-C or SIGTERM, and then lets the signal do what it would have done.
import { mainProcess } from '../../node/index.js';
import { Map } from '../../platform/builtins.js';
import { threadSingleton } from '../../platform/index.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

const { kill } = mainProcess;
const { listenerCount, prependListener, removeListener } = mainProcess as NodeJS.EventEmitter;

/** Who wants a last word: the command, on the steps of other threads, or the steps of this one. */
type Speaker = 'command' | 'steps';

const state = threadSingleton('signals', () => ({
  listener: undefined as ((signal: unknown, number?: unknown) => void) | undefined,
  reports: new Map<Speaker, () => void>(),
  isCommandsThread: false,
}));

/** Says that the `whenready` command has become the runner, so that no other process is there to report. */
export function markCommandsThread(): void {
  state.isCommandsThread = true;
}

export function isCommandsThread(): boolean {
  return state.isCommandsThread;
}

export function catchSignals(reports: () => void, speaker: Speaker = 'command'): void {
  state.reports.set(speaker, reports);
  if (state.listener) return;
  const listener = (state.listener = (signal, number) => {
    // Only a real signal comes with its number. A test may emit the event to try a handler of its own.
    if (typeof number !== 'number') return;
    const all = [...state.reports.values()];
    releaseSignals();
    try {
      for (const speak of all) speak();
    } finally {
      if (listenerCount.call(mainProcess, signal as string) === 0)
        kill.call(mainProcess, mainProcess.pid, signal as string);
    }
  });
  for (const signal of SIGNALS) prependListener.call(mainProcess, signal, listener);
}

/** Without a `speaker`, for all of them. */
export function releaseSignals(speaker?: Speaker): void {
  if (speaker) state.reports.delete(speaker);
  else state.reports.clear();
  if (state.reports.size > 0) return;
  const { listener } = state;
  state.listener = undefined;
  if (listener) for (const signal of SIGNALS) removeListener.call(mainProcess, signal, listener);
}
