// A round runs the user's whole command, whose shell or coverage tool writes files that we cannot switch off. So the
// reports of the first run are kept, and put back at the end.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unlessItFails } from '../platform/index.js';

/** No source has these endings. The user may be editing that meanwhile. */
const REPORTS = /\.(?:xml|json|jsonl|ndjson|txt|log|tap|out|html|info|lcov|trx|csv|snap|snapshot)$/;
const SKIPPED = /^(?:node_modules|\.git)$/;
const MOST_ENTRIES = 50_000;

interface Kept {
  readonly copy: string;
  /** When it was last seen to be written, or 0 if it has gone. */
  written: number;
  /** How many rounds have written or removed it. */
  changes: number;
}

export class FirstReports {
  readonly #kept = new Map<string, Kept>();
  /** The folders in which the first run wrote every file, as a coverage tool does. */
  readonly #ownFolders: string[] = [];
  #rounds = 0;

  /** Keeps in `folder` what has been written since the date `since`. */
  constructor(since: number, folder: string) {
    const pending = [process.cwd()];
    for (let seen = 0, next; seen < MOST_ENTRIES && (next = pending.shift());) {
      const parent = next;
      const entries = unlessItFails(() => readdirSync(parent, { withFileTypes: true })) ?? [];
      seen += entries.length;
      for (const entry of entries)
        if (entry.isDirectory() && !SKIPPED.test(entry.name)) pending.push(join(parent, entry.name));
      const files = entries.filter((entry) => entry.isFile()).map(({ name }) => join(parent, name));
      const fresh = files.filter((file) => REPORTS.test(file) && writtenAt(file) >= since);
      if (fresh.length > 0 && fresh.length === files.length && parent !== process.cwd()) this.#ownFolders.push(parent);
      for (const file of fresh) this.#keep(file, join(folder, `report-${this.#kept.size}`));
    }
  }

  noteRound(): void {
    this.#rounds++;
    for (const [file, kept] of this.#kept) {
      const written = writtenAt(file);
      if (written === 0 || written !== kept.written) kept.changes++;
      kept.written = written;
    }
  }

  /** Only what most rounds have changed, and Git does not track, is theirs. Anything else may be an edit of the user's. */
  putBack(): void {
    const often = [...this.#kept].filter(([, { changes }]) => 2 * changes >= this.#rounds && changes > 0);
    const tracked = often.length > 0 ? trackedFiles() : undefined;
    const changed = often.filter(([file]) => !tracked?.has(file));
    const wasRemoved = (folder: string): boolean =>
      changed.some(([file, { written }]) => dirname(file) === folder && written === 0);
    for (const folder of this.#ownFolders.filter(wasRemoved)) {
      const names = unlessItFails(() => readdirSync(folder)) ?? [];
      for (const name of names)
        if (REPORTS.test(name) && !this.#kept.has(join(folder, name))) unlessItFails(() => rmSync(join(folder, name)));
    }
    for (const [file, { copy }] of changed)
      unlessItFails(() => {
        mkdirSync(dirname(file), { recursive: true });
        copyFileSync(copy, file);
      });
    this.#kept.clear();
  }

  #keep(file: string, copy: string): void {
    unlessItFails(() => {
      copyFileSync(file, copy);
      this.#kept.set(file, { copy, written: writtenAt(file), changes: 0 });
    });
  }
}

function writtenAt(file: string): number {
  return unlessItFails(() => statSync(file).mtimeMs) ?? 0;
}

function trackedFiles(): Set<string> {
  const { stdout } = spawnSync('git', ['ls-files', '-z'], { encoding: 'utf8', maxBuffer: Infinity });
  return new Set((stdout ?? '').split('\0').map((name) => join(process.cwd(), name)));
}
