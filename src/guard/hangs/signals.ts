// Has a last word at Ctrl-C or SIGTERM, and then lets the signal do what it would have done.
import { Map } from '../../runtime/builtins.js';
import { mainProcess, shared } from '../../runtime/shared.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

const { kill } = mainProcess;
const { listenerCount, prependListener, removeListener } = mainProcess as NodeJS.EventEmitter;

/** Who wants a last word: the command, on the steps of other threads, or the steps of this one. */
type Speaker = 'command' | 'steps';

const state = shared('signals', () => ({
  listener: undefined as ((signal: unknown, number?: unknown) => void) | undefined,
  lastWords: new Map<Speaker, () => void>(),
  isCommandsThread: false,
}));

/** Says that the `whenready` command has become the runner, so that no other process is there to report. */
export function markCommandsThread(): void {
  state.isCommandsThread = true;
}

export function isCommandsThread(): boolean {
  return state.isCommandsThread;
}

export function catchSignals(lastWords: () => void, speaker: Speaker = 'command'): void {
  state.lastWords.set(speaker, lastWords);
  if (state.listener) return;
  const listener = (state.listener = (signal, number) => {
    // Only a real signal comes with its number. A test may emit the event to try a handler of its own.
    if (typeof number !== 'number') return;
    const all = [...state.lastWords.values()];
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
  if (speaker) state.lastWords.delete(speaker);
  else state.lastWords.clear();
  if (state.lastWords.size > 0) return;
  const { listener } = state;
  state.listener = undefined;
  if (listener) for (const signal of SIGNALS) removeListener.call(mainProcess, signal, listener);
}
