import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { printToStderr } from '../guard/stderr.js';
import type { TallyEntry } from '../guard/tally.js';
import { findingKinds } from '../scope/settings.js';
import { count } from '../scope/show.js';

// Mocha and Jest may run tests in this process, and a test may leave these mocked.
const [read, remove] = [readFileSync, rmSync];

export function createTallyFile(): string {
  const file = join(mkdtempSync(join(tmpdir(), 'whenready-')), 'tally');
  writeFileSync(file, '');
  return file;
}

/** Prints what the workers counted and removes their file. Returns whether a failure escaped the runner's report. */
export function summarise(tallyFile: string, expectsTests: boolean): boolean {
  const counts = new Map<string, number>();
  try {
    for (const entry of read(tallyFile, 'utf8').split('\n')) counts.set(entry, (counts.get(entry) ?? 0) + 1);
    remove(dirname(tallyFile), { recursive: true, force: true });
  } catch {
    printToStderr(`\nwhenready: no summary, because ${tallyFile} was removed during the run.`);
    return false;
  }
  const countOf = (entry: TallyEntry): number => counts.get(entry) ?? 0;
  const findings = findingKinds.flatMap((kind) => {
    const [errors, warnings] = [countOf(`error ${kind}`), countOf(`warn ${kind}`)];
    return [...(errors ? [`${errors} ${kind}`] : []), ...(warnings ? [`${warnings} ${kind} (warning)`] : [])];
  });
  if (countOf('test') > 0) {
    printToStderr(`\nwhenready: ${count(countOf('test'), 'test')} guarded, ${findings.join(', ') || 'no findings'}`);
  } else if (expectsTests) {
    printToStderr(
      '\nwhenready: WARNING: NO TEST WAS GUARDED. Either none ran, or they ran where the guard cannot go,' +
        ' such as a browser or a custom pool.',
    );
  }
  return countOf('unreported') > 0;
}
