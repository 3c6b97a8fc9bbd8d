import { openSync, writeSync } from 'node:fs';
import type { FindingKind } from '../scope/settings.js';
import { mainProcess, shared } from '../scope/shared.js';
import { commandSettings } from './levels.js';

/** One line of the tally: a guarded test, a finding, or a failure that came when no runner could report it. */
export type TallyEntry = 'test' | `${'error' | 'warn'} ${FindingKind}` | 'unreported';

// Kept from before any test could mock them.
const [open, write] = [openSync, writeSync];

const state = shared('tally', () => ({ descriptor: undefined as number | undefined, unwrittenTests: -1 }));

/** Counts towards the command's summary. It is written at once, since a worker may be killed unannounced. */
export function tally(entry: TallyEntry, times = 1): void {
  const { tallyFile } = commandSettings();
  if (!tallyFile) return;
  try {
    write((state.descriptor ??= open(tallyFile, 'a')), `${entry}\n`.repeat(times));
  } catch {
    // A summary is not worth failing a test for.
  }
}

/** Counts a guarded test. All but the first wait for `flushTally`, as a write costs more than a small test. */
export function tallyTest(): void {
  if (state.unwrittenTests++ >= 0) return;
  tally('test');
  // Ahead of the command's own listener, when the tests run in its process.
  if (commandSettings().tallyFile) mainProcess.prependListener('exit', flushTally);
}

/** For a host to call at the end of each file. */
export function flushTally(): void {
  if (state.unwrittenTests <= 0) return;
  tally('test', state.unwrittenTests);
  state.unwrittenTests = 0;
}
