import { Map, Math, Set } from '../../platform/builtins.js';
import {
  type CallSite,
  firstWhere,
  locate,
  type Location,
  readSource,
  siteKey,
  threadSingleton,
} from '../../platform/index.js';

/** A stretch of a file's text, by offsets. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export function contains(range: Range, offset: number): boolean {
  return range.start <= offset && offset < range.end;
}

/** A file as the user wrote it, and the places in it at which an assertion has run. */
export class SourceFile {
  readonly path: string;
  readonly text: string;
  readonly #lineStarts: number[] = [0];
  /** One byte per character, so that it does not grow as tests run. */
  readonly #reached: Uint8Array;

  constructor(path: string, text: string) {
    this.path = path;
    this.text = text;
    this.#reached = new Uint8Array(text.length);
    const lineEnd = /\r\n?|[\n\u2028\u2029]/g;
    while (lineEnd.test(text)) this.#lineStarts.push(lineEnd.lastIndex);
  }

  /** A source map may give a column beyond the end of its line, which must not be taken for a place in a later one. */
  offsetOf({ line, column }: Omit<Location, 'file'>): number {
    const [start = this.text.length, next = Infinity] = [this.#lineStarts[line - 1], this.#lineStarts[line]];
    return Math.min(start + column - 1, next - 1);
  }

  locationOf(offset: number): Location {
    const starts = this.#lineStarts;
    const line = firstWhere(starts.length, (index) => (starts[index] ?? 0) > offset);
    return { file: this.path, line, column: offset - this.offsetOf({ line, column: 1 }) + 1 };
  }

  textOf({ start, end }: Range): string {
    return this.text.slice(start, end);
  }

  /** Whether `location` is in this file and within `range`. */
  contains(range: Range, location: Location): boolean {
    return location.file === this.path && contains(range, this.offsetOf(location));
  }

  markReached(location: Location): void {
    this.#reached[this.offsetOf(location)] = 1;
  }

  isReached({ start, end }: Range): boolean {
    for (let offset = start; offset < end; offset++) if (this.#reached[offset]) return true;
    return false;
  }
}

const files = threadSingleton('source-files', () => new Map<string, SourceFile | undefined>());

/** The file at `path`, read once per run, or `undefined` if it cannot be read. */
export function sourceFile(path: string): SourceFile | undefined {
  if (!files.has(path)) {
    const text = readSource(path);
    files.set(path, text === undefined ? undefined : new SourceFile(path, text));
  }
  return files.get(path);
}

const scripts = threadSingleton('source-scripts', () => new Set<string>());

/** Whether this is the first time in this run that it is asked of `script`. */
export function isNewScript(script: string): boolean {
  return scripts.size < scripts.add(script).size;
}

/** By script: its file if it runs as it was written, which the first site that is mapped shows. */
const untransformed = threadSingleton('untransformed-scripts', () => new Map<string, SourceFile | undefined>());

/** Like `locate`, but a suite that maps all its stacks does not pay for that in files with no transform. */
export function locationOf(site: CallSite): Location | undefined {
  const file = untransformed.get(site.script);
  if (file?.offsetOf(site) === site.position) return { file: file.path, line: site.line, column: site.column };
  const found = locate(site);
  const isSame = found?.line === site.line && found.column === site.column && !untransformed.has(site.script);
  untransformed.set(site.script, isSame ? sourceFile(found.file) : undefined);
  return found;
}

/** Mapping a site to its source is slow, and is put off until something asks whether one has run. */
const unmarked = threadSingleton('unmarked-sites', () => new Map<string, CallSite>());

export function noteReached(site: CallSite): void {
  unmarked.set(siteKey(site), site);
}

export function markReached(): void {
  for (const site of unmarked.values()) {
    const location = locationOf(site);
    if (location) sourceFile(location.file)?.markReached(location);
  }
  unmarked.clear();
}

export function forgetSourceFiles(): void {
  unmarked.clear();
  scripts.clear();
  untransformed.clear();
  files.clear();
}
