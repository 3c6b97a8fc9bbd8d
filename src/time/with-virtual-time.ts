import { captureTrace, checkFunction, checkOneOf, checkOptions } from '../platform/index.js';
import { linkObligation, openScope } from '../scope/index.js';
import type { Obligation } from '../scope/obligations.js';
import { type Clock, controlsOf } from './controls.js';
import { isFollowed, runOnOwnClock, watchFollowers } from './engine.js';
import { type Instant, toEpoch } from './instant.js';

/** How `withVirtualTime` sets its clock up. */
export interface VirtualTimeOptions {
  /** The date at the start. The default is the current one. */
  readonly now?: Instant | undefined;
  /** A `'virtual'` clock, the default, jumps to the next timer when nothing else can run. A `'manual'` one must be told. */
  readonly mode?: 'virtual' | 'manual' | undefined;
}

/**
 * Runs `body` on a clock of its own, and gives its result once the timers that it left have been run out. Rejects if
 * one of its timers throws, if its work has an unhandled rejection, or if nothing can ever wake it.
 *
 * @example
 * await withVirtualTime(async () => {
 *   await sleep(3_600_000); // takes no time
 * });
 */
export function withVirtualTime<T>(body: (clock: Clock) => T, options: VirtualTimeOptions = {}): Promise<Awaited<T>> {
  checkFunction('body', body);
  checkOptions('options', options, ['now', 'mode']);
  const { mode = 'virtual' } = options;
  checkOneOf('options.mode', mode, ['virtual', 'manual']);
  const now = options.now === undefined ? undefined : toEpoch('options.now', options.now);
  const trace = captureTrace(withVirtualTime);
  const outer = openScope();
  const run = runOnOwnClock((clock) => body(controlsOf(() => clock)), { mode, now, outer, trace, code: body });
  const promise = watchFollowers(run);
  const fix = 'await it, or return it from the test.';
  const obligation: Obligation = { subject: 'withVirtualTime()', trace, fix, isMet: () => isFollowed(promise) };
  outer?.obligations.add(obligation);
  linkObligation(promise, obligation);
  return promise;
}
