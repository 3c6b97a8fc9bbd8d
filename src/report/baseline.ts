// The findings that a team has accepted for now. `stored/baseline-file.ts` reads and writes its file.
import { JSON, Map, Set } from '../platform/builtins.js';

/** What a baseline tells findings apart by. It has no line numbers, so that an edit above a test changes nothing. */
export interface BaselineKey {
  /** The test's file, relative to the root. */
  readonly file: string;
  readonly test: readonly string[];
  /** It may be one of a later version, and is then kept as it is. */
  readonly kind: string;
}

export interface BaselineEntry extends BaselineKey {
  readonly count: number;
}

export function keyOf({ file, test, kind }: BaselineKey): string {
  return JSON.stringify([file, test, kind]);
}

export class Baseline {
  readonly entries: readonly BaselineEntry[];
  readonly #byFile = new Map<string, BaselineEntry[]>();
  /** A worker asks only of its own files, so each is indexed when it is first asked of. */
  readonly #byTest = new Map<string, Map<string, BaselineEntry[]>>();

  constructor(entries: readonly BaselineEntry[]) {
    this.entries = entries;
    for (const entry of entries) addTo(this.#byFile, entry.file, entry);
  }

  entriesIn(file: string): readonly BaselineEntry[] {
    return this.#byFile.get(file) ?? [];
  }

  entriesOf(file: string, test: readonly string[]): readonly BaselineEntry[] {
    if (!this.#byFile.has(file)) return [];
    let tests = this.#byTest.get(file);
    if (!tests) {
      this.#byTest.set(file, (tests = new Map<string, BaselineEntry[]>()));
      for (const entry of withoutRepeats(this.entriesIn(file))) addTo(tests, JSON.stringify(entry.test), entry);
    }
    return tests.get(JSON.stringify(test)) ?? [];
  }
}

function addTo<T>(lists: Map<string, T[]>, key: string, item: T): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

/** Of entries with one key, as a merge of two branches may leave them, the one with the highest count. */
export function withoutRepeats(entries: readonly BaselineEntry[]): BaselineEntry[] {
  const byKey = new Map<string, BaselineEntry>();
  for (const entry of entries) {
    const key = keyOf(entry);
    if (entry.count > (byKey.get(key)?.count ?? 0)) byKey.set(key, entry);
  }
  return [...byKey.values()];
}

/** What a run shows of a baseline's entries. */
export interface BaselineEvidence {
  /** How many findings of each key it has made. */
  readonly found: readonly BaselineEntry[];
  /** The keys for which it is sure to have made all the findings that there are. */
  readonly rechecked: readonly BaselineKey[];
}

/** By how much each entry is higher than it need be. */
export function fixedIn(entries: readonly BaselineEntry[], { found, rechecked }: BaselineEvidence): BaselineEntry[] {
  const counts = new Map(found.map((entry) => [keyOf(entry), entry.count]));
  const sure = new Set(rechecked.map(keyOf));
  return withoutRepeats(entries)
    .filter((entry) => sure.has(keyOf(entry)))
    .map((entry) => ({ ...entry, count: entry.count - (counts.get(keyOf(entry)) ?? 0) }))
    .filter(({ count }) => count > 0);
}

/** `entries` without what is `fixed`, and with what is to be `added`, in an order that is the same on any machine. */
export function revised(
  entries: readonly BaselineEntry[],
  fixed: readonly BaselineEntry[],
  added: readonly BaselineEntry[],
): BaselineEntry[] {
  const less = new Map(fixed.map((entry) => [keyOf(entry), entry.count]));
  const kept = withoutRepeats(entries).map((entry) => ({
    ...entry,
    count: entry.count - (less.get(keyOf(entry)) ?? 0),
  }));
  return sortedBy(withoutRepeats([...kept, ...added]), orderOf);
}

/** The key comes last, for titles that are the same once they are joined. */
function orderOf(entry: BaselineKey): string[] {
  return [entry.file, entry.test.join('\x01'), entry.kind, keyOf(entry)];
}

/** Sorts by code units, since the order of a locale differs from one machine to the next. */
export function sortedBy<T>(items: readonly T[], keysOf: (item: T) => readonly string[]): T[] {
  const keyed = items.map((item) => ({ item, key: keysOf(item).join('\0') }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key))).map(({ item }) => item);
}

export function totalOf(entries: readonly BaselineEntry[]): number {
  return entries.reduce((sum, { count }) => sum + count, 0);
}
