import { startSharedClock } from '../node/clock/shared-time.js';
import { commandSettings, emitEvent } from '../report/index.js';
import { settingsOf } from '../scope/index.js';
import { currentProject } from './project.js';

/** Whether the tests of `file` that set no clock are on the shared one. Without a file, whether any may be. */
export function isVirtualByDefault(realm: object, file?: string): boolean {
  const { clock } = commandSettings();
  if (clock) return clock === 'virtual';
  return (
    settingsOf(realm, file).clock === 'virtual' ||
    (file === undefined && currentProject().config?.hasVirtualClock === true)
  );
}

/** Starts the shared clock as soon as it is asked for, so that it has the timers of a file that loads. */
export function prepareDefaultClock(realm: typeof globalThis): void {
  if (!isVirtualByDefault(realm)) return;
  startSharedClock(realm);
  emitEvent({ type: 'shared clock' });
}
