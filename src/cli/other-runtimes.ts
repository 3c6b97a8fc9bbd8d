// Bun and Deno have test runners of their own, which load nothing of ours. So they are noticed as they are started. Every
// Node process under the command loads this file, so it stays small.
import { appendFileSync, existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { textOf } from '../node/command/option-files.js';
import type { EventBody } from '../report/events.js';

interface Command {
  readonly file: string;
  readonly args: readonly string[];
  readonly cwd?: string | undefined;
}

const RUNNER = /(?:^|[\s/\\;&|("'])(bun|deno)(?:\.exe|\.cmd)?"?\s+(?:-\S+\s+)*test(?![\w:.-])/g;
/** These start a script of the project with no Node process in between. */
const SCRIPT = /(?:^|[\s/\\])(?:bun(?:\.exe)?\s+run|deno(?:\.exe)?\s+task)\s+(?:-\S+\s+)*([\w:.-]+)/g;

function scriptsIn(folder: string): Record<string, unknown> {
  const read = (name: string, key: string): object | undefined => {
    try {
      return (JSON.parse(textOf(resolve(folder, name))) as Record<string, object>)[key];
    } catch {
      return undefined;
    }
  };
  return { ...read('package.json', 'scripts'), ...read('deno.json', 'tasks') };
}

/** Tells the command, whose temporary folder is `runFolder`, if this starts one of those runners. */
export function noteOtherRuntimes({ file, args, cwd = '.' }: Command, runFolder: string): void {
  const line = [file, ...args].join(' ');
  const scripts = [...line.matchAll(SCRIPT)].map(([, name = '']) => JSON.stringify(scriptsIn(cwd)[name]));
  const eventFile = join(runFolder, 'events');
  for (const [, runtime] of [line, ...scripts].join(' ').matchAll(RUNNER)) {
    const event: EventBody = { type: runtime === 'bun' ? 'on bun' : 'on deno' };
    if (existsSync(eventFile)) appendFileSync(eventFile, `\n${JSON.stringify({ ...event, run: '' })}\n`);
  }
}
