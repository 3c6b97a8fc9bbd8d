// Each process and thread of a run appends its events to one temporary file.
import { closeSync, dirname, join, openSync, process, readdirSync, rmdirSync, unlinkSync } from '../node/builtins.js';
import { JsonLines, makeTemporaryFolder, printToStderr, shortPathFrom, WORKING_FOLDER } from '../node/index.js';
import { JSON, Map, Set } from '../platform/builtins.js';
import { type Location, threadSingleton } from '../platform/index.js';
import { COMMAND_VARIABLE, commandSettings, type CommandSettings } from './command-settings.js';
import type { RunEvent } from './events.js';
import { fold } from './fold.js';

const state = threadSingleton('events', () => ({
  files: new Map<string, JsonLines<RunEvent>>(),
  printed: new Set<string>(),
}));

function linesOf(eventFile: string): JsonLines<RunEvent> {
  const lines = state.files.get(eventFile) ?? new JsonLines(eventFile);
  state.files.set(eventFile, lines);
  return lines;
}

export function emitEvent(event: RunEvent): void {
  const { eventFile } = commandSettings();
  if (eventFile) linesOf(eventFile).append(event);
}

/** The path of `file` as an event has it. In a workspace, each runner has a folder of its own. */
export function pathInRun(file: string): string {
  return shortPathFrom(commandSettings().root ?? WORKING_FOLDER, file);
}

export function locationInRun({ file, line, column }: Location): Location {
  return { file: pathInRun(file), line, column };
}

/** Makes the file, and has the processes that start from now on write to it and follow `settings`. */
export function startEventLog(settings: CommandSettings, folder: string = makeTemporaryFolder()): string {
  const eventFile = join(folder, 'events');
  closeSync(openSync(eventFile, 'w'));
  process.env[COMMAND_VARIABLE] = JSON.stringify({ ...settings, eventFile } satisfies CommandSettings);
  return eventFile;
}

/** The events of the run so far. */
export function readEvents(): RunEvent[] {
  return linesOf(commandSettings().eventFile ?? '').read() ?? [];
}

/** Prints the reports of the steps that were still running when the run was stopped, each once. */
export function printStuckSteps({ stuck } = fold(readEvents())): void {
  for (const { id, report } of stuck) {
    if (report && state.printed.size < state.printed.add(id).size) printToStderr(report);
  }
}

/** Reads the file and removes it. Gives `undefined` if something else has. */
export function collectEvents(eventFile: string): RunEvent[] | undefined {
  const events = linesOf(eventFile).read();
  try {
    // Windows removes no file that is open.
    linesOf(eventFile).close();
    const folder = dirname(eventFile);
    for (const name of readdirSync(folder)) unlinkSync(join(folder, name));
    rmdirSync(folder);
  } catch {
    // A file that a worker still holds is left to the system, and what was read stands.
  }
  return events;
}
