import { mainProcess } from '../../scope/shared.js';

const { _tickCallback: runTicks } = mainProcess as { _tickCallback?: () => void };

/** Under `--pending-deprecation` Node wraps it in a warning. */
const wouldWarn = runTicks?.name === 'deprecated';

/**
 * Runs the ticks and microtasks, and reports unhandled rejections, as Node does between two timers. Returns false if
 * that cannot be done here, and then the next timer has to wait for the next turn of the event loop.
 */
export function drainMicrotasks(): boolean {
  if (!runTicks || wouldWarn) return false;
  runTicks();
  return true;
}
