// How the processes and threads of a run tell things to the one that started it: lines of JSON, appended to one file.
import { JSON } from '../platform/builtins.js';
import { closeSync, openSync, writeSync } from './builtins.js';
import { readSource } from './files.js';

export class JsonLines<Entry> {
  readonly #file: string;
  #descriptor: number | undefined;
  #unwritten = '';

  constructor(file: string) {
    this.#file = file;
  }

  /** It is written at once, since a worker may be killed unannounced. */
  append(entry: Entry): void {
    // The first line break ends whatever a killed worker has left half written.
    this.#unwritten += `\n${JSON.stringify(entry)}\n`;
    try {
      writeSync((this.#descriptor ??= openSync(this.#file, 'a')), this.#unwritten);
      this.#unwritten = '';
    } catch {
      // A test may have mocked the file system below `fs`. The next entry takes these along.
    }
  }

  /** Everyone's entries, or `undefined` if the file has gone. */
  read(): Entry[] | undefined {
    const text = readSource(this.#file);
    if (text === undefined) return undefined;
    // What follows the last line break is empty, or was cut off with its worker.
    const lines = (text + this.#unwritten).split('\n').slice(0, -1);
    return lines.flatMap((line) => {
      try {
        return line === '' ? [] : [JSON.parse(line) as Entry];
      } catch {
        // So was this, before another worker wrote on.
        return [];
      }
    });
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}
