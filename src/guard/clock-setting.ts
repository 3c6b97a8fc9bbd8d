import { startSharedClock } from '../node/clock/shared-time.js';
import { commandSettings, emitEvent } from '../report/index.js';
import { settingsOf } from '../scope/index.js';

export function isVirtualByDefault(realm: object): boolean {
  return (commandSettings().clock ?? settingsOf(realm).clock) === 'virtual';
}

/** Starts the shared clock as soon as both it and the guard are asked for, so that it has the timers of a file that loads. */
export function prepareDefaultClock(realm: typeof globalThis): void {
  settingsOf(realm).onChange ??= () => prepareDefaultClock(realm);
  if (!isVirtualByDefault(realm)) return;
  startSharedClock(realm);
  emitEvent({ type: 'shared clock' });
}
