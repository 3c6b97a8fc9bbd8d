// The comment by which a test, a suite or a file opts out of `--clock virtual`.
import { printToStderr } from '../../node/index.js';
import { WeakMap } from '../../platform/builtins.js';
import { formatLocation, type Location } from '../../platform/index.js';
import {
  ancestorsOf,
  calleeName,
  type CallNode,
  isCall,
  isFunction,
  isMember,
  namesAlong,
  type Node,
  stringOf,
} from './nodes.js';
import { contains, type Range, type SourceFile, sourceFile } from './source-file.js';
import { type Syntax, syntaxOf } from './syntax.js';

export const REAL_CLOCK_COMMENT = '// @whenready-clock real';

const COMMENT = /(?:\/\/|\*)[ \t]*@whenready-clock\b[ \t]*([\w-]*)/g;

/** From within a comment to the code that it stands directly above, over any further comments but no blank line. */
const TO_NEXT_CODE = /.*\r?\n(?:[ \t]*(?:\/\/|\/\*|\*).*\r?\n)*[ \t]*(?=\S)/y;

/** What runners and spec styles call the functions and the methods that add a test or a suite. */
const NAMES = /^[fx]?(?:test|it|specify|describe|context|suite)$/;
const METHODS = /^(?:test|it|describe|suite|only|concurrent|in|should|must|can|when)$/;

const rangesByFile = new WeakMap<SourceFile, Range[]>();

/** Whether a comment keeps the code at `location` on real time. */
export function isKeptOnRealTime(location: Location): boolean {
  const file = sourceFile(location.file);
  if (!file) return false;
  if (!rangesByFile.has(file)) rangesByFile.set(file, realRanges(file));
  return rangesByFile.get(file)?.some((range) => contains(range, file.offsetOf(location))) === true;
}

function realRanges(file: SourceFile): Range[] {
  return [...file.text.matchAll(COMMENT)].flatMap(({ index, 1: value }) => {
    const syntax = syntaxOf(file);
    if (syntax && /^(?:Literal|Template)/.test(syntax.nodeAt(index).type)) return [];
    if (value === 'real') return (syntax && subjectOf(index, syntax)) ?? { start: 0, end: Infinity };
    const place = formatLocation(file.locationOf(index));
    printToStderr(`whenready ignores the comment at ${place}. Its one form is: ${REAL_CLOCK_COMMENT}`);
    return [];
  });
}

/** The statement that the comment at `offset` is about: the one directly below it, or else the one around it. */
function subjectOf(offset: number, syntax: Syntax): Range | undefined {
  const { text } = syntax.file;
  const standsAlone = /^[\s/*]*$/.test(text.slice(text.lastIndexOf('\n', offset) + 1, offset));
  TO_NEXT_CODE.lastIndex = offset;
  const next = standsAlone && TO_NEXT_CODE.test(text) ? TO_NEXT_CODE.lastIndex : offset;
  const statementsAt = (at: number): Node[] => [syntax.nodeAt(at), ...ancestorsOf(syntax.nodeAt(at))].filter(registers);
  return statementsAt(next).find(({ start }) => start === next) ?? statementsAt(offset)[0];
}

/** Whether it is a statement like `test('adds', () => {})`: a call that is given a title and a function. */
function registers(node: Node): boolean {
  if (node.type !== 'ExpressionStatement') return false;
  const { expression } = node;
  let call: Node = expression.type === 'AwaitExpression' ? expression.argument : expression;
  // As in Mocha's `it(…).timeout(500)`.
  while (isCall(call) && isMember(call.callee) && isCall(call.callee.object) && !hasTitle(call))
    call = call.callee.object;
  return isCall(call) && hasTitle(call);
}

function hasTitle(call: CallNode): boolean {
  const [first, ...rest] = call.arguments;
  if (first && NAMES.test(namesAlong(call)[0] ?? '')) return true;
  const isText = stringOf(first) !== undefined || first?.type === 'TemplateLiteral';
  return isText && rest.some(isFunction) && (!isMember(call.callee) || METHODS.test(calleeName(call)));
}
