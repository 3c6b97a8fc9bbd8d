import { openSync, writeSync } from 'node:fs';
import type { FindingKind } from '../scope/settings.js';
import { commandSettings } from './levels.js';

/** One line of the tally: a guarded test, a finding, or a failure that came when no runner could report it. */
export type TallyEntry = 'test' | `${'error' | 'warn'} ${FindingKind}` | 'unreported';

// Kept from before any test could mock them.
const [open, write] = [openSync, writeSync];

let descriptor: number | undefined;

/** Counts towards the command's summary. Each entry is appended at once, since a worker may be killed unannounced. */
export function tally(entry: TallyEntry): void {
  const { tallyFile } = commandSettings();
  if (!tallyFile) return;
  try {
    write((descriptor ??= open(tallyFile, 'a')), `${entry}\n`);
  } catch {
    // A summary is not worth failing a test for.
  }
}

/** Writes to standard error directly: a runner may have replaced `console`, and reporters own standard output. */
export function printToStderr(text: string): void {
  try {
    write(2, `${text}\n`);
  } catch {
    process.stderr.write(`${text}\n`);
  }
}
