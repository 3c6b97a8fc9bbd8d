import { sharedIn } from '../runtime/index.js';
import { settingsOf } from '../scope/settings.js';
import { startSharedClock } from '../time/shared-time.js';
import { commandSettings } from './report/levels.js';
import { tally } from './report/tally.js';

const guardIn = (realm: object): { isInstalled: boolean } => sharedIn(realm, 'guard', () => ({ isInstalled: false }));

export function isVirtualByDefault(realm: object): boolean {
  return (commandSettings().clock ?? settingsOf(realm).clock) === 'virtual';
}

/** Starts the shared clock as soon as both it and the guard are asked for, so that it has the timers of a file that loads. */
export function prepareDefaultClock(realm: typeof globalThis, isGuarded = false): void {
  const guard = guardIn(realm);
  guard.isInstalled ||= isGuarded;
  if (!guard.isInstalled || !isVirtualByDefault(realm)) return;
  startSharedClock(realm);
  tally({ type: 'shared clock' });
}
