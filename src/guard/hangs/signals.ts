// Has a last word at Ctrl-C or SIGTERM, and then lets the signal do what it would have done.
import { mainProcess, shared } from '../../runtime/shared.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

const { kill } = mainProcess;
const { listenerCount, prependListener, removeListener } = mainProcess as NodeJS.EventEmitter;

const state = shared('signals', () => ({
  listener: undefined as ((signal: unknown, number?: unknown) => void) | undefined,
  isCommandsThread: false,
}));

/** Says that the `whenready` command has become the runner, so that no other process is there to report. */
export function markCommandsThread(): void {
  state.isCommandsThread = true;
}

export function isCommandsThread(): boolean {
  return state.isCommandsThread;
}

export function catchSignals(lastWords: () => void): void {
  if (state.listener) return;
  const listener = (state.listener = (signal, number) => {
    // Only a real signal comes with its number. A test may emit the event to try a handler of its own.
    if (typeof number !== 'number') return;
    releaseSignals();
    try {
      lastWords();
    } finally {
      if (listenerCount.call(mainProcess, signal as string) === 0)
        kill.call(mainProcess, mainProcess.pid, signal as string);
    }
  });
  for (const signal of SIGNALS) prependListener.call(mainProcess, signal, listener);
}

export function releaseSignals(): void {
  const { listener } = state;
  state.listener = undefined;
  if (listener) for (const signal of SIGNALS) removeListener.call(mainProcess, signal, listener);
}
