import { badArgument } from '../scope/arguments.js';
import { peek, show } from '../scope/show.js';

const LONGEST_ROW = 80;

/** Refuses an empty table, since it would check nothing. */
export function toRows(rows: unknown): unknown[] {
  if (typeof rows !== 'object' || typeof peek(rows, Symbol.iterator) !== 'function') {
    throw badArgument('rows', 'an array or other iterable', rows);
  }
  const list = [...(rows as Iterable<unknown>)];
  if (list.length === 0) throw badArgument('rows', 'at least one row', list, RangeError);
  return list;
}

/** A text for each row: what `text` returns for it, or `text` and then the row. Those that are alike get numbers. */
export function rowTexts(text: string | ((row: unknown, index: number) => string), rows: readonly unknown[]): string[] {
  const texts = rows.map((row, index) => (typeof text === 'string' ? `${text} (${showRow(row)})` : text(row, index)));
  const counts = new Map<string, number>();
  for (const each of texts) counts.set(each, (counts.get(each) ?? 0) + 1);
  return texts.map((each, index) => (counts.get(each) === 1 ? each : `${each} #${index + 1}`));
}

function showRow(row: unknown): string {
  const text = (typeof row === 'string' ? row : show(row)).replace(/\s+/g, ' ');
  return text.length > LONGEST_ROW ? `${text.slice(0, LONGEST_ROW)}…` : text;
}
