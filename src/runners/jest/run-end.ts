// Jest tells a test file nothing of the end of the run, so that is read off what its process does.
import { threads } from '../../node/builtins.js';
import { runOutSharedClock } from '../../node/clock/shared-time.js';
import { mainProcess } from '../../node/index.js';
import { captureTrace, peek, threadSingleton } from '../../platform/index.js';
import { expectExit } from '../session.js';

/** The message that tells a worker to exit. Half a second later it is killed, with a warning that names no cause. */
const END_MESSAGE = 2;
const WORKER_PATIENCE = 250;

type Channel = Record<'on' | 'off', (event: 'message', listener: (message: unknown) => void) => unknown>;

export function watchRunEnd(): void {
  threadSingleton('jest-run-end', () => {
    const parent: Channel | null = threads.parentPort ?? (mainProcess.send ? mainProcess : null);
    const isWorker = /jest-worker/.test(mainProcess.argv[1] ?? '');
    return isWorker && parent ? watchWorker(parent) : watchCommandsEnd(onResults);
  });
}

function onResults(): void {
  expectExit();
  runOutSharedClock();
}

function watchWorker(parent: Channel): unknown {
  return parent.on('message', function onMessage(message: unknown) {
    if (peek(message, 0) !== END_MESSAGE) return;
    // A listener would itself keep the worker alive.
    parent.off('message', onMessage);
    expectExit(WORKER_PATIENCE);
  });
}

/** Jest's command listens for the exit once it has its results. In watch mode it never has them. */
export function watchCommandsEnd(onEnd: () => void): unknown {
  return threadSingleton('jest-commands-end', () =>
    mainProcess.on('newListener', function onListener(event: unknown) {
      if (event === 'exit' && /[\\/]jest-cli[\\/]/.test(captureTrace(onListener).caller ?? '')) onEnd();
    }),
  );
}
