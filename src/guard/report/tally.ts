// What each process and thread of a run counts for the command's summary, in a temporary file.
import {
  closeSync,
  dirname,
  join,
  JSON,
  Map,
  openSync,
  process,
  readdirSync,
  rmdirSync,
  Set,
  unlinkSync,
} from '../../runtime/builtins.js';
import { JsonLines, makeTemporaryFolder, shared, shortPathFrom } from '../../runtime/index.js';
import type { TallyEntry } from './entries.js';
import { COMMAND_VARIABLE, commandSettings, type CommandSettings } from './levels.js';
import { printToStderr } from './stderr.js';

const state = shared('tally', () => ({ files: new Map<string, JsonLines<TallyEntry>>(), printed: new Set<string>() }));

function linesOf(tallyFile: string): JsonLines<TallyEntry> {
  const lines = state.files.get(tallyFile) ?? new JsonLines(tallyFile);
  state.files.set(tallyFile, lines);
  return lines;
}

/** Counts towards the command's summary. */
export function tally(entry: TallyEntry): void {
  const { tallyFile, root } = commandSettings();
  if (!tallyFile) return;
  // In a workspace, each runner has a folder of its own. A place in quotes is a test's name.
  const hasPath = root !== undefined && 'place' in entry && !entry.place.startsWith('"');
  linesOf(tallyFile).append(hasPath ? { ...entry, place: shortPathFrom(root, entry.place) } : entry);
}

/** Makes the file, and has the processes that start from now on write to it and follow `settings`. */
export function startTally(settings: CommandSettings, folder: string = makeTemporaryFolder()): string {
  const tallyFile = join(folder, 'tally');
  closeSync(openSync(tallyFile, 'w'));
  process.env[COMMAND_VARIABLE] = JSON.stringify({ ...settings, tallyFile } satisfies CommandSettings);
  return tallyFile;
}

/** What the run has counted so far. */
export function readTally(): TallyEntry[] {
  return linesOf(commandSettings().tallyFile ?? '').read() ?? [];
}

/** Prints the reports of the steps that were still running when the run was stopped, each once. */
export function printStuckSteps(entries = readTally()): void {
  for (const { id, report } of stuckSteps(entries)) {
    if (report && state.printed.size < state.printed.add(id).size) printToStderr(report);
  }
}

/** The last word on each step that has not ended. */
export function stuckSteps(entries: readonly TallyEntry[]): Extract<TallyEntry, { type: 'stuck' }>[] {
  const latest = new Map(entries.flatMap((entry) => (entry.type === 'stuck' ? [[entry.id, entry]] : [])));
  return [...latest.values()].filter(({ label, report }) => label ?? report);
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
