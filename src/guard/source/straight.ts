import { SKIPPED } from './scan.js';
import { UNFINISHED } from './vocabulary.js';

/** The group is the name of an import, as a transform spells its call: `(0, module.name)`. */
const LITERALS_AND_IMPORTS = new RegExp(String.raw`${SKIPPED}|\(0, ?[\w$]+\.([\w$]+)\)`, 'g');
const PARAMETERS = String.raw`(?:\((?:[\w$,\s]|\{[\w$,:\s]*\})*\)|[\w$]+)`;
const FUNCTION = String.raw`(?:async\s*)?(?:function\s*[\w$]*\s*${PARAMETERS}|${PARAMETERS}\s*=>)\s*\{([^]*)\}`;
/** A function with a block, alone or after the name in the call that registers it. */
const BODY = new RegExp(String.raw`^(?:[\w$]*\([^(){},]*,\s*)?${FUNCTION}\s*\)?$`);
/** An arrow with no room for an assertion: a sleep, or one that gives a name or a literal. */
const INERT_ARROW = new RegExp(
  String.raw`${PARAMETERS}\s*=>\s*(?:set(?:Timeout|Immediate)\([\w$#,\s]*\)|(?![\w$.]*should)[\w$.#]+)(?=\s*[,)])`,
  'g',
);
/** What may keep an assertion from running, run it later or catch its error, and what the patterns here cannot read. */
const MAY_SKIP = /=>|\b(?:function|class|then|catch|finally)\b|[tT]hrow|[rR]eject|\.(?:every|some)\(|\)\s*\{|[\\/`]/;
const INNERMOST_BRACKETS = /\([^()[\]{}]*\)|\[[^()[\]{}]*\]|\{[^()[\]{}]*\}/g;
const LINE_CONTINUATION = /\s+(?=\.)|(?<==)\s+/g;

// Statements, in a text in which `%` stands for a call's arguments and `#` for other brackets and for literals.
const DECLARATION = String.raw`(?:const|let) [^=;\n]+=`;
const CHAIN = String.raw`[\w$.%#]+`;
const AWAITED = String.raw`(?:${DECLARATION}|[\w$.]+ ?=)?await (?:new )?${CHAIN}`;
const VALUE = String.raw`${DECLARATION}[\w$.#]+`;
const ASSERTION = String.raw`(?:expect|should|(?:t\.)?assert)\b[\w.]*%[\w.%]*`;
const STATEMENTS = new RegExp(String.raw`^[\s;]*(?:(?:${AWAITED}|${VALUE}|${ASSERTION})[ \t]*(?:[;\r\n][\s;]*|$))*$`);
const UNCALLED_EXPECT = /\bexpect(?:\.soft|\.poll)?%(?:[\w.%]*\.(\w+))?(?![\w.%])/g;

/**
 * Whether a test, given as its function or its registration, is only a row of awaits, values and assertions. If such a
 * body ends, they have all run, so the guard need not find out where any of them is. When in doubt, it says no.
 */
export function isStraight(test: string): boolean {
  let code = BODY.exec(test.replace(LITERALS_AND_IMPORTS, blank))?.[1];
  if (code?.includes('=>')) code = code.replace(INERT_ARROW, '#');
  if (code === undefined || MAY_SKIP.test(code)) return false;
  for (let outer = ''; outer !== code;) {
    outer = code;
    code = code.replace(INNERMOST_BRACKETS, fold);
  }
  code = code.replace(LINE_CONTINUATION, '');
  if (!STATEMENTS.test(code)) return false;
  for (const [, lastWord] of code.matchAll(UNCALLED_EXPECT)) if (!lastWord || UNFINISHED.test(lastWord)) return false;
  return true;
}

/** A template with code in it is left for `MAY_SKIP` to find. */
function blank(token: string, importName: string | undefined): string {
  if (importName) return importName;
  if (/^\/[/*]/.test(token)) return ' ';
  return /^[`\\]/.test(token) && /^\\|\$\{[^}]*[(`]/.test(token) ? token : '#';
}

function fold(brackets: string): string {
  return brackets.startsWith('(') ? '%' : '#';
}
