// What each process and thread of a run counts for the command's summary, in a temporary file.
import {
  closeSync,
  dirname,
  join,
  JSON,
  Map,
  mkdtempSync,
  openSync,
  process,
  readdirSync,
  rmdirSync,
  Set,
  tmpdir,
  unlinkSync,
} from '../../runtime/builtins.js';
import { JsonLines, shared } from '../../runtime/index.js';
import type { FindingKind } from '../../scope/settings.js';
import { COMMAND_VARIABLE, commandSettings, type CommandSettings } from './levels.js';
import { printToStderr } from './stderr.js';

/** Why the guard could not tell whether all of a test's assertions ran. */
export type AuditGap = 'no source' | 'no body' | 'shared body' | 'too many assertions';

export type TallyEntry =
  | { readonly type: 'test' | 'timeout' | 'shared clock' }
  | { readonly type: 'finding'; readonly kind: FindingKind; readonly level: 'error' | 'warn'; readonly place: string }
  /** The milliseconds for which a step waited for real timers, or that the shared clock saved it. */
  | { readonly type: 'slept' | 'skipped'; readonly time: number }
  | { readonly type: 'unaudited'; readonly gap: AuditGap }
  /** A step that is taking long, and what to say if the run is stopped. The same id with no report says that it has ended. */
  | { readonly type: 'stuck'; readonly id: string; readonly report?: string }
  /** A file's tests have started or ended. One without the other shows a run that was cut short. */
  | { readonly type: 'start' | 'end' }
  /** An uncaught error that a warning kept from the runner, or that was left to the runner's own filter. */
  | { readonly type: 'kept' | 'filtered' }
  /** A failure that no test accounts for, a fault of our own, and a failure that no runner could be told of. */
  | { readonly type: 'outstanding' | 'fault' | 'unreported' };

const state = shared('tally', () => ({ files: new Map<string, JsonLines<TallyEntry>>(), printed: new Set<string>() }));

function linesOf(tallyFile: string): JsonLines<TallyEntry> {
  const lines = state.files.get(tallyFile) ?? new JsonLines(tallyFile);
  state.files.set(tallyFile, lines);
  return lines;
}

/** Counts towards the command's summary. */
export function tally(entry: TallyEntry): void {
  const { tallyFile } = commandSettings();
  if (tallyFile) linesOf(tallyFile).append(entry);
}

/** Makes the file, and has the processes that start from now on write to it and follow `settings`. */
export function startTally(settings: CommandSettings): string {
  const tallyFile = join(mkdtempSync(join(tmpdir(), 'whenready-')), 'tally');
  closeSync(openSync(tallyFile, 'w'));
  process.env[COMMAND_VARIABLE] = JSON.stringify({ ...settings, tallyFile } satisfies CommandSettings);
  return tallyFile;
}

/** Prints the reports of the steps that were still running when the run was stopped, each once. */
export function printStuckSteps(entries = linesOf(commandSettings().tallyFile ?? '').read()): void {
  const latest = new Map(entries?.flatMap((entry) => (entry.type === 'stuck' ? [[entry.id, entry.report]] : [])));
  for (const [id, report] of latest) {
    if (report && state.printed.size < state.printed.add(id).size) printToStderr(report);
  }
}

/** Reads the file and removes it. Gives `undefined` if something else has. */
export function collectTally(tallyFile: string): TallyEntry[] | undefined {
  const entries = linesOf(tallyFile).read();
  try {
    // Windows removes no file that is open.
    linesOf(tallyFile).close();
    const folder = dirname(tallyFile);
    for (const name of readdirSync(folder)) unlinkSync(join(folder, name));
    rmdirSync(folder);
  } catch {
    // A file that a worker still holds is left to the system, and what was read stands.
  }
  return entries;
}
