// Each process and thread of a run appends its events to one temporary file.
import {
  closeSync,
  dirname,
  join,
  openSync,
  process,
  readdirSync,
  rmdirSync,
  threads,
  unlinkSync,
} from '../node/builtins.js';
import { JsonLines, mainProcess, makeTemporaryFolder, natives } from '../node/index.js';
import { JSON, Map } from '../platform/builtins.js';
import { threadSingleton } from '../platform/index.js';
import { COMMAND_VARIABLE, commandSettings, type CommandSettings } from './command-settings.js';
import type { EventBody, RunEvent } from './events.js';

const state = threadSingleton('events', () => ({
  files: new Map<string, JsonLines<RunEvent>>(),
  thread: `${mainProcess.pid}.${threads.threadId}.${natives.date() % 1e6}`,
  runs: 0,
}));

function linesOf(eventFile: string): JsonLines<RunEvent> {
  const lines = state.files.get(eventFile) ?? new JsonLines(eventFile);
  state.files.set(eventFile, lines);
  return lines;
}

export function emitEvent(event: EventBody): void {
  const { eventFile } = commandSettings();
  if (eventFile) linesOf(eventFile).append({ ...event, run: `${state.thread}.${state.runs}` });
}

/** For when a file has ended. */
export function startNextRun(): void {
  state.runs++;
}

export function ownProcesses(): readonly [own: number, parent: number] {
  return [mainProcess.pid, mainProcess.ppid];
}

/** Passes the events of a command on to another, which sums up too. */
export function appendEvents(eventFile: string, events: readonly RunEvent[]): void {
  for (const event of events) linesOf(eventFile).append(event);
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
