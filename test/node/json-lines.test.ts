import { appendFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { JsonLines } from '../../src/node/json-lines.ts';

function temporaryFile(path = 'events') {
  const folder = mkdtempSync(join(tmpdir(), 'json-lines-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, path);
}

function linesOf(file) {
  const lines = new JsonLines(file);
  onTestFinished(() => lines.close());
  return lines;
}

test('a reader gets the entries of all writers at once, in the order of writing', () => {
  const file = temporaryFile();
  const [one, other] = [linesOf(file), linesOf(file)];
  one.append({ text: 'two\nlines' });
  other.append('größer');
  one.close();
  one.append(3);
  expect(linesOf(file).read()).toEqual([{ text: 'two\nlines' }, 'größer', 3]);
});

test.for(['{"type":"fin', '12'])('a last line that was torn after %s is left out', (torn) => {
  const file = temporaryFile();
  linesOf(file).append({ type: 'start' });
  appendFileSync(file, torn);
  expect(linesOf(file).read()).toEqual([{ type: 'start' }]);
});

test('a torn line costs no entry that another writer adds', () => {
  const file = temporaryFile();
  appendFileSync(file, '{"type":"fin');
  linesOf(file).append({ type: 'end' });
  expect(linesOf(file).read()).toEqual([{ type: 'end' }]);
});

test('a file that has gone is told from an empty one', () => {
  const file = temporaryFile();
  expect(linesOf(file).read()).toBeUndefined();
  appendFileSync(file, '');
  expect(linesOf(file).read()).toEqual([]);
});

test('an entry that could not be written is seen by its writer, and goes along with the next', () => {
  const file = temporaryFile('later/events');
  const lines = linesOf(file);
  lines.append(1);
  mkdirSync(dirname(file));
  appendFileSync(file, '');
  expect([lines.read(), linesOf(file).read()]).toEqual([[1], []]);
  lines.append(2);
  lines.append(3);
  expect(linesOf(file).read()).toEqual([1, 2, 3]);
});
