import { Math, Set, WeakMap } from '../../runtime/builtins.js';
import type { Range, SourceFile } from './source-file.js';
import { ASYNC_CHECK, OWN_ASSERTIONS, QUANTIFIERS, UNFINISHED } from './vocabulary.js';

// A glance at a test's text, which spares most tests the parser. It never raises a finding: when in doubt it defers.

const COMMENT = String.raw`//.*|/\*[^]*?\*/`;
const STRING = String.raw`'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|\`(?:\\[^]|[^\`\\])*\``;
/** A slash starts one only where no value comes before it. */
const PATTERN = String.raw`/(?<=(?:[(,=:[!&|?{;]|=>|\breturn)\s*/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+/`;
/** What is not code, although it may look like it. */
export const SKIPPED = String.raw`\\.|${COMMENT}|${STRING}|${PATTERN}`;
const PARENTHESES = new RegExp(`${SKIPPED}|[()]`, 'g');
const CALLED_AGAIN = /\s*\(/y;
const EXPECT_HELPER = /expect\.(?!soft|poll)/y;
const CHAIN = /(?:\s*\??\.\s*(\w+))*\s*([(<])?/y;
/** A call that starts a statement, as written or as a transform spells that of an import. */
const LEADING_CALL = /(?:^|[{;])\s*(?:\(0, ?)?([\w$.]+)\)?(?=\()/gm;
const IMPORT = /^.*['"](?:node:)?(?:assert(?:\/strict)?|chai|vitest|@jest\/globals|whenready(?:\/matchers)?)['"]/gm;

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

/** The offset just past the parenthesis that closes the first one after `start`. */
function endOfArguments(text: string, start: number): number | undefined {
  let depth = 0;
  for (let token = matchAt(PARENTHESES, text, start); token; token = PARENTHESES.exec(text)) {
    if (token[0] === '(') depth++;
    else if (token[0] === ')' && --depth <= 0) return depth === 0 ? PARENTHESES.lastIndex : undefined;
  }
  return undefined;
}

/** The text of the call that V8 places at `offset`, which is at the last name before its arguments. */
export function callAt(text: string, offset: number): string | undefined {
  const end = endOfArguments(text, offset);
  const owner = /[\w$.]*$/.exec(text.slice(Math.max(0, offset - 100), offset))?.[0] ?? '';
  return end === undefined ? undefined : owner + text.slice(offset, end);
}

/** The extent of the call at `start` that registers a test, the second call of `test.each(rows)(…)` included. */
export function registrationAt({ text }: SourceFile, start: number): Range | undefined {
  let end = endOfArguments(text, start);
  while (end !== undefined && matchAt(CALLED_AGAIN, text, end)) end = endOfArguments(text, end);
  return end === undefined ? undefined : { start, end };
}

const wordPatterns = new WeakMap<SourceFile, RegExp>();

/** Matches what is to be skipped, and in its group a word that may start an assertion in this file. */
function wordPatternOf(file: SourceFile): RegExp {
  let pattern = wordPatterns.get(file);
  if (pattern) return pattern;
  const words = new Set(['expect', 'assert', 'should']);
  for (const { 0: line, index } of file.text.matchAll(IMPORT)) {
    // The names may stand on the lines above, back to the opening brace.
    const start = line.includes('}')
      ? Math.min(index, file.text.lastIndexOf('{', index + line.lastIndexOf('}')))
      : index;
    const statement = file.text.slice(start, index + line.length);
    const takesAll = /assert(?:\/strict)?['"]$/.test(line);
    for (const [, name = '', alias] of statement.slice(-2000).matchAll(/(\w+)(?:(?:\s+as\s+|:\s*)(\w+))?/g)) {
      if (takesAll || words.has(name) || OWN_ASSERTIONS.includes(name)) words.add(alias ?? name);
    }
  }
  for (const keyword of ['import', 'const', 'let', 'var', 'from', 'require', 'as']) words.delete(keyword);
  const quantifier = String.raw`(?<=\.)(?:${QUANTIFIERS.join('|')})`;
  pattern = new RegExp(String.raw`${SKIPPED}|\b(${[...words].join('|')}|${quantifier})(?=\s*[.(<])`, 'g');
  wordPatterns.set(file, pattern);
  return pattern;
}

/** The stretches of `range` that each start with what may be an assertion, or `undefined` if one needs the parser. */
export function glanceAtAssertions(file: SourceFile, range: Range): Range[] | undefined {
  const text = file.textOf(range);
  const pattern = wordPatternOf(file);
  const stretches: Range[] = [];
  for (let token = matchAt(pattern, text, 1); token; token = pattern.exec(text)) {
    const { 1: word, index: start } = token;
    if (word === undefined || matchAt(EXPECT_HELPER, text, start)) continue;
    const end =
      word === 'should' && text[start + word.length] === '.' ? start + word.length : endOfArguments(text, start);
    if (end === undefined || QUANTIFIERS.includes(word) || (word === 'expect' && stopsShort(text, end)))
      return undefined;
    stretches.push({ start: range.start + start, end: range.start + end });
  }
  // An assertion must not pass for having run because one in its arguments has.
  return stretches.map(({ start, end }, index) => ({ start, end: Math.min(end, stretches[index + 1]?.start ?? end) }));
}

/** Whether the chain after the arguments of an `expect` ends without a check. */
function stopsShort(text: string, endOfSubject: number): boolean {
  const [, lastWord, call] = matchAt(CHAIN, text, endOfSubject) ?? [];
  return call === undefined && (lastWord === undefined || UNFINISHED.test(lastWord));
}

/** Whether `code` may have a statement that makes an assertion on a promise, and does nothing with the result. */
export function mayDropAsyncCheck(code: string): boolean {
  if (!ASYNC_CHECK.test(code)) return false;
  return [...code.matchAll(LEADING_CALL)].some(({ 0: lead, 1: callee, index }) => {
    const end = endOfArguments(code, index + lead.length);
    return ASYNC_CHECK.test(`${callee}${end === undefined ? '' : matchAt(CHAIN, code, end)?.[0]}`);
  });
}
