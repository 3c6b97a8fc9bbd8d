// `whenready-baseline.json`. It has one entry on each line, in order, so that two branches seldom change the same line.
import { Array, JSON } from '../../platform/builtins.js';
import { Baseline, type BaselineEntry } from '../baseline.js';
import { type Field, readJson } from './json-file.js';

const VERSION = 1;

export function readBaseline(path: string): Baseline {
  const fix =
    'restore it from version control, or delete it and run the whole suite with --update-baseline. After a merge, keeping the lines of both sides is safe.';
  const content = readJson({ path, fix });
  content.checkVersion(VERSION);
  const entries = content.at('findings');
  // Every worker reads it, and naming the way to each value would take most of the time.
  const isSound = Array.isArray(entries.value) && entries.value.every(isEntry);
  return new Baseline(isSound ? (entries.value as BaselineEntry[]) : entries.list(entryOf));
}

function isEntry(value: unknown): boolean {
  const { file, test, kind, count } = (value ?? {}) as Record<string, unknown>;
  const hasTitles = Array.isArray(test) && test.every((title) => typeof title === 'string');
  return (
    typeof file === 'string' &&
    hasTitles &&
    typeof kind === 'string' &&
    Number.isSafeInteger(count) &&
    (count as number) > 0
  );
}

export function entryOf(entry: Field): BaselineEntry {
  return {
    file: entry.object().at('file').string(),
    test: entry.at('test').list((title) => title.string()),
    kind: entry.at('kind').string(),
    count: entry.at('count').count(1),
  };
}

export function formatBaseline(entries: readonly BaselineEntry[]): string {
  const quoted = (text: string): string => JSON.stringify(text);
  const lines = entries.map(
    ({ file, test, kind, count }) =>
      `    { "file": ${quoted(file)}, "test": [${test.map(quoted).join(', ')}], "kind": ${quoted(kind)}, "count": ${count} }`,
  );
  return `{\n  "version": ${VERSION},\n  "findings": [${lines.length > 0 ? `\n${lines.join(',\n')}\n  ` : ''}]\n}\n`;
}
