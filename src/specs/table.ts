import { Map } from '../platform/builtins.js';
import { show } from '../platform/index.js';

const LONGEST_ROW = 80;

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
