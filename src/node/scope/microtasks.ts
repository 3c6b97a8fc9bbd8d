import { outsideScope } from '../../scope/index.js';
import { mainProcess, natives, threadSingleton } from '../index.js';

const { _tickCallback: runTicks } = mainProcess as { _tickCallback?: () => void };

/** Under `--pending-deprecation` Node wraps it in a warning. */
const canDrain = runTicks !== undefined && runTicks.name !== 'deprecated';

/**
 * Runs the ticks and microtasks, and reports unhandled rejections, as Node does between two timers. Returns false if
 * that cannot be done here, and then it takes a turn of the event loop.
 */
export function drainMicrotasks(): boolean {
  if (canDrain) runTicks();
  return canDrain;
}

const drain = threadSingleton('drain', () => ({ callbacks: [] as (() => void)[] }));

/**
 * Calls back once no tick or microtask is left and every unhandled rejection has been reported. A turn of the event loop
 * would do too, but is slower, and lets timers and I/O in between two tests that the plain runner runs back to back.
 */
export function afterMicrotasks(callback: () => void): void {
  if (!canDrain) natives.setImmediate(callback);
  // One drain serves all concurrent tests, since each would otherwise run inside the last one's.
  else if (drain.callbacks.push(callback) === 1) natives.nextTick(drainAndCallBack);
}

function drainAndCallBack(): void {
  let hasThrown = true;
  try {
    drainMicrotasks();
    hasThrown = false;
  } finally {
    // A tick has thrown. It is not caught, so that Node reports it in its own context.
    if (hasThrown) outsideScope(() => natives.nextTick(drainAndCallBack));
  }
  for (const callback of drain.callbacks.splice(0)) callback();
}
