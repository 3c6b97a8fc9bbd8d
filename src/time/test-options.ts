import { TypeError } from '../platform/builtins.js';
import { badArgument, checkOneOf } from '../platform/index.js';
import type { Duration } from './duration.js';
import { type Instant, toEpoch } from './instant.js';
import type { PatienceConfig } from './patience.js';

export const clockModes = ['real', 'virtual', 'manual'] as const;

/** The options that whenready adds to a test. */
export interface TestOptions {
  /** The clock of the test and its per-test hooks. The default is `'real'`, unless `configure` or the command sets one. */
  readonly clock?: (typeof clockModes)[number] | undefined;
  /** The date at which the test's clock starts. Without `clock`, it makes that `'virtual'`. */
  readonly now?: Instant | undefined;
  /** The patience of the test and its per-test hooks. A bare duration is the timeout. */
  readonly patience?: PatienceConfig | Duration | undefined;
}

/** The clock that a test or a suite has asked for. */
export interface ClockChoice {
  readonly clock?: TestOptions['clock'];
  readonly now?: number | undefined;
}

/** @internal Checks `clock` and `now`, and gives the choice that they make of the one around them. */
export function chooseClock({ clock, now }: TestOptions, outer: ClockChoice = {}): ClockChoice {
  if (clock !== undefined) checkOneOf('clock', clock, clockModes);
  if (now === undefined) return clock === 'real' ? { clock } : { clock: clock ?? outer.clock, now: outer.now };
  if (clock === 'real') {
    throw badArgument('now', "left out with { clock: 'real' }", now, TypeError, 'Only a virtual clock can be set.');
  }
  return { clock: clock ?? (outer.clock === 'manual' ? 'manual' : 'virtual'), now: toEpoch('now', now) };
}
