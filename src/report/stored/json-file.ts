// Reads JSON as editors save it, and refuses a wrong value by its file and its key.
import { getNodeValue, type ParseError, parseTree, printParseErrorCode, visit } from 'jsonc-parser';
import leven from 'leven';
import { readFileSync, statSync } from '../../node/builtins.js';
import { builtinModule } from '../../node/index.js';
import { Array, Error, JSON, Math, Object, RangeError, Set } from '../../platform/builtins.js';
import { isPlain, peek, shortPath } from '../../platform/index.js';
import { UsageError } from '../usage-error.js';

const { Buffer: Bytes } = builtinModule('node:buffer');

const LARGEST_FILE = 50 * 2 ** 20;

const SYNTAX = { allowTrailingComma: true, allowEmptyContent: true };

/** A file, and what to tell someone whose file is refused. */
export interface StoredFile {
  readonly path: string;
  readonly fix: string;
}

function refusal({ path, fix }: StoredFile, problem: string, ownFix = fix): UsageError {
  return new UsageError(`${shortPath(path)}: ${problem}\nFix: ${ownFix}`);
}

function textIn(file: StoredFile): string {
  let bytes: Buffer | undefined;
  try {
    const stats = statSync(file.path);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size <= LARGEST_FILE) bytes = readFileSync(file.path);
  } catch (error) {
    const reason = peek(error, 'code') === 'ENOENT' ? 'there is no such file' : (error as Error).message;
    throw refusal(file, `It cannot be read: ${reason}.`, 'check its path and its permissions.');
  }
  if (!bytes) throw refusal(file, 'It is larger than 50 MB, which is more than whenready reads.');
  // PowerShell writes UTF-16.
  const mark = bytes.length % 2 === 0 && bytes.toString('hex', 0, 2);
  const isWide = mark === 'fffe' || mark === 'feff';
  const text = isWide ? (mark === 'feff' ? bytes.swap16() : bytes).toString('utf16le') : bytes.toString();
  if (!isWide && !Bytes.from(text).equals(bytes)) throw refusal(file, 'Its text is not in UTF-8.', 'save it as UTF-8.');
  return text.replace(/^\uFEFF/, '');
}

/** Gives `undefined` for a file with nothing in it but comments. A file `byHand` is also checked for repeated keys. */
export function readJson(file: StoredFile, byHand = false): Field {
  const text = textIn(file);
  try {
    if (!byHand) return new Field(file, '', JSON.parse(text));
  } catch {
    // The slower parser takes comments, and names the line of a mistake.
  }
  const lineAt = (offset: number): number => text.slice(0, offset).split(/\r\n?|\n/).length;
  const conflict = text.search(/^(?:<{7}|={7}|>{7})/m);
  if (conflict >= 0) throw refusal(file, `It has the marks of a merge conflict, at line ${lineAt(conflict)}.`);
  const errors: ParseError[] = [];
  try {
    const tree = parseTree(text, errors, SYNTAX);
    // Where two branches have each added a last line, a merge that keeps both has no comma between them.
    const isBetweenLines = ({ error, offset }: ParseError): boolean =>
      printParseErrorCode(error) === 'CommaExpected' &&
      /\}\s*\n\s*\{$/.test(text.slice(Math.max(0, offset - 80), offset + 1));
    const first = errors.find((error) => byHand || !isBetweenLines(error));
    if (first) {
      const what = printParseErrorCode(first.error)
        .replace(/\B[A-Z]/g, ' $&')
        .toLowerCase();
      throw refusal(file, `It is not valid JSON, at line ${lineAt(first.offset)}: ${what}.`);
    }
    if (byHand) refuseRepeatedKeys(file, text);
    return new Field(file, '', tree && getNodeValue(tree));
  } catch (error) {
    throw error instanceof RangeError ? refusal(file, 'It is nested too deeply.') : error;
  }
}

function refuseRepeatedKeys(file: StoredFile, text: string): void {
  const seen = new Set<string>();
  const onObjectProperty = (
    key: string,
    _at: number,
    _length: number,
    line: number,
    _column: number,
    path: () => unknown[],
  ): void => {
    if (seen.size === seen.add(JSON.stringify([...path(), key])).size)
      throw refusal(file, `The key "${key}" comes a second time, at line ${line + 1}.`, 'keep one of the two.');
  };
  visit(text, { onObjectProperty }, SYNTAX);
}

function nearest(word: string, choices: readonly string[]): string {
  const distanceTo = (choice: string): number => leven(word.slice(0, 100).toLowerCase(), choice.toLowerCase());
  return choices.reduce((best, choice) => (distanceTo(choice) < distanceTo(best) ? choice : best));
}

const listed = (choices: readonly string[]): string => choices.map((choice) => `"${choice}"`).join(', ');

/** A value in a file, with the way to it. */
export class Field {
  readonly value: unknown;
  readonly #file: StoredFile;
  readonly #path: string;

  constructor(file: StoredFile, path: string, value: unknown) {
    this.#file = file;
    this.#path = path;
    this.value = value;
  }

  /** What a message calls it. */
  get name(): string {
    return this.#path === '' ? 'The content' : `"${this.#path}"`;
  }

  refuse(expected: string, fix?: string): never {
    const got = this.value === undefined ? 'missing' : JSON.stringify(this.value).replace(/(?<=^.{80}).+/s, '…');
    throw refusal(this.#file, `${this.name} must be ${expected}, but is ${got}.`, fix);
  }

  /** With `keys`, it may have no others. */
  object(keys?: readonly string[]): this {
    if (!isPlain(this.value)) this.refuse('an object');
    const unknown = keys && Object.keys(this.value).find((key) => !keys.includes(key));
    if (unknown === undefined) return this;
    const fix = `did you mean "${nearest(unknown, keys ?? [])}"? The keys there are ${listed(keys ?? [])}.`;
    throw refusal(this.#file, `The key ${this.at(unknown).name} is unknown.`, fix);
  }

  at(key: string): Field {
    return new Field(this.#file, this.#path === '' ? key : `${this.#path}.${key}`, peek(this.value, key));
  }

  /** What `read` makes of it, unless it is missing. */
  optional<T>(read: (field: Field) => T): T | undefined {
    return this.value === undefined ? undefined : read(this);
  }

  list<T>(read: (item: Field) => T): T[] {
    if (!Array.isArray(this.value)) this.refuse('an array');
    return this.value.map((item, index) => read(new Field(this.#file, `${this.#path}[${index}]`, item)));
  }

  string(): string {
    return typeof this.value === 'string' ? this.value : this.refuse('a string');
  }

  boolean(): boolean {
    return typeof this.value === 'boolean' ? this.value : this.refuse('true or false');
  }

  number(least = 0): number {
    return typeof this.value === 'number' && this.value >= least
      ? this.value
      : this.refuse(`a number, ${least} or more`);
  }

  count(least = 0): number {
    return Number.isSafeInteger(this.value) && (this.value as number) >= least
      ? (this.value as number)
      : this.refuse(`a whole number, ${least} or more`);
  }

  /** `text` is the part of it that is to be one of `choices`. */
  oneOf<T extends string>(choices: readonly T[], text: unknown = this.value): T {
    if (choices.includes(text as T)) return text as T;
    const fix = typeof text === 'string' ? `did you mean "${nearest(text, choices)}"?` : undefined;
    return this.refuse(`one of ${listed(choices)}`, fix);
  }

  /** Runs a check of an argument, under this field's name. */
  checked<T>(check: (name: string, value: unknown) => T): T {
    try {
      return check(this.name, this.value);
    } catch (error) {
      throw refusal(this.#file, (error as Error).message);
    }
  }

  /** For the content of a file whose format is at version `latest`. */
  checkVersion(latest: number): void {
    const version = this.object().at('version').count(1);
    if (version > latest)
      throw refusal(
        this.#file,
        `It has version ${version}, and so comes from a later version of whenready.`,
        'update whenready.',
      );
  }
}
