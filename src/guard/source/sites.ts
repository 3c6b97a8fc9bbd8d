import type { Bindings } from './bindings.js';
import {
  ancestorsOf,
  type CallNode,
  chainFrom,
  descendantsOf,
  isCall,
  isFunction,
  isMember,
  namesAlong,
  type Node,
  unwrap,
} from './nodes.js';
import type { Range } from './source-file.js';

const NODE_ASSERT = /^(?:node:)?assert(?:\/strict)?$/;

/** Our own functions that assert. */
const OWN_ASSERTIONS = [
  'should',
  'must',
  'fail',
  'intercept',
  'whenReady',
  'eventually',
  'consistently',
  'explore',
  'failed',
  'failingWith',
  'recoverToSucceededIf',
  'recoverToExceptionIf',
];

/** The last words of an `expect` chain that check nothing unless they are called or continued. */
const UNFINISHED =
  /^(?:to[A-Z]\w*|not|resolves|rejects|to|be|been|have|eventually|equals?|eql|eq|throws?|includes?|contains?|match|property|lengthOf|calledWith|rejectedWith)$/;

/** One assertion in the source: a whole chain such as `expect(a).not.toBe(b)`. */
export interface Site extends Range {
  readonly node: Node;
  /** Where its statement starts, which may be at an `await` or a `return`. */
  readonly leadStart: number;
  /** `method` is a check of the object that it is called on, such as a request or a mock. */
  readonly style: 'expect' | 'assert' | 'should' | 'method' | 'own';
  /** How the library is reached in this file: `expect`, `t.assert`, `chai.expect`, or `assert@120` for a local. */
  readonly root: string;
  /** The module that the root comes from, with a `node:` prefix where it has one. */
  readonly module: string | undefined;
  /** The words after the root: not, toBe. */
  readonly words: readonly string[];
  /** What is being checked, then what it is checked against. */
  readonly operands: readonly Node[];
}

/** Gives the site that `call` is, if that is one library's way of asserting. */
export type Spelling = (call: CallNode, bindings: Bindings) => Site | undefined;

/** Those of the libraries in `observers`. */
export const spellings: Spelling[] = [];

export function isShould(node: Node): node is Extract<Node, { type: 'MemberExpression' }> {
  return isMember(node) && !node.computed && node.property.name === 'should';
}

/** The site whose library is entered at `node`, if there is one. */
export function siteStartingAt(node: Node, bindings: Bindings): Site | undefined {
  if (isShould(node) && isMember(node.parent) && node.parent.object === node) {
    return siteOf(node, { style: 'should', root: '.should', module: undefined }, [], [node.object]);
  }
  if (!isCall(node)) return undefined;
  for (const spelling of spellings) {
    const site = spelling(node, bindings);
    if (site) return site;
  }
  if (!isPlainPath(node.callee)) return undefined;
  const [name = '', ...members] = namesAlong(node.callee);
  const source = bindings.importOf(name, node);
  const module =
    source && NODE_ASSERT.test(source.module) ? source.module.replace(/^(?:node:)?/, 'node:') : source?.module;
  const path = source ? [...source.members, ...members] : [name, ...members];
  const found = (style: Site['style'], words: string[], root = name): Site =>
    siteOf(node, { style, root, module }, words, node.arguments);

  if (module?.startsWith('node:assert')) {
    // Calling the default import itself is observed by other means than its members are.
    if (!source?.isRequired && path.every((word) => word === 'default')) {
      return siteOf(node, { style: 'assert', root: `${name}()`, module: `${module} default` }, ['ok'], node.arguments);
    }
    const words = path.filter((word) => word !== 'strict' && word !== 'default');
    return words.length <= 1 && !/^[A-Z]/.test(words[0] ?? '')
      ? found('assert', words.length > 0 ? words : ['ok'])
      : undefined;
  }
  if (module?.startsWith('whenready')) return OWN_ASSERTIONS.includes(path.join()) ? found('own', path) : undefined;
  // A library of another name may be a wrapper of one that we observe, so the local name counts too.
  const words = path.length > members.length ? path : [name, ...members];
  const at = words.findIndex((word) => word === 'expect' || word === 'assert');
  const rest = words.slice(at + 1);
  if (at < 0 || at > 1 || rest.length > 1) return undefined;
  // A local of the same name as an import or a global may be any library. Runners pass theirs as a parameter.
  const local = source ? undefined : bindings.resolve(name, node);
  const ownName = local && (name !== 'expect' || !isFunction(local)) ? `${name}@${local.start}` : name;
  const root = at === 0 ? ownName : `${isFunction(local) ? name : ownName}.${words[at]}`;
  if (words[at] === 'assert') return found('assert', rest.length > 0 ? rest : ['ok'], root);
  return /^(?:|soft|poll|fail|unreachable)$/.test(rest.join()) ? found('expect', rest, root) : undefined;
}

function isPlainPath(callee: Node): boolean {
  const node = unwrap(callee);
  return node.type === 'Identifier' || (isMember(node) && !node.computed && isPlainPath(node.object));
}

export function siteOf(
  entry: Node,
  library: Pick<Site, 'style' | 'root' | 'module'>,
  words: string[],
  operands: Node[],
): Site {
  const links = ancestorsOf(entry, chainFrom(entry));
  // What follows an assertion's own promise, or any call in the function style, is no longer the assertion.
  const after = links.findIndex(
    (link) => isMember(link) && /^(?:then|catch|finally)$/.test(namesAlong(link).at(-1) ?? ''),
  );
  const own = library.style !== 'expect' && library.style !== 'should' ? [] : after < 0 ? links : links.slice(0, after);
  const node = own.at(-1) ?? entry;
  const lead = node.parent?.type === 'AwaitExpression' ? node.parent : node;
  return {
    style: library.style,
    root: library.root,
    module: library.module,
    node,
    start: node.start,
    end: node.end,
    leadStart: (lead.parent?.type === 'ReturnStatement' ? lead.parent : lead).start,
    words: [...words, ...namesAlong(node).slice(namesAlong(entry).length)],
    operands: [...operands, ...own.flatMap((link) => (isCall(link) ? link.arguments : []))].map(unwrap),
  };
}

/** Whether the site marks a place that must not be reached: `assert.fail()`, `expect(true).toBe(false)`. */
export function isSentinel({ words, operands, style }: Site): boolean {
  if (style === 'method') return false;
  if (/^(?:fail|unreachable)$/.test(words[0] ?? '')) return true;
  const isConstant = (node: Node): boolean =>
    descendantsOf(node).every(
      (each) =>
        /Literal$|^(?:Unary|Binary)Expression$|^TemplateElement$/.test(each.type) ||
        namesAlong(each)[0] === 'undefined',
    );
  const checked = style === 'assert' && /equal/i.test(words[0] ?? '') ? operands.slice(0, 2) : operands.slice(0, 1);
  return (
    checked.every(isConstant) && (style === 'assert' || operands.slice(1, 2).every(isConstant) || words.length < 3)
  );
}

/** Whether the site expects a throw or a rejection. */
export function expectsError({ words }: Site): boolean {
  const index = words.findIndex((word) => /throw|reject|^(?:intercept|failed|failingWith|recoverTo\w+)$/i.test(word));
  return index >= 0 && !/^doesNot/.test(words[index] ?? '') && !words.slice(0, index).includes('not');
}

/** Whether the site only says that something is not so, which holds of an empty list too. */
export function isNegative({ words }: Site): boolean {
  return words.some((word) => /^(?:not|not[A-Z]\w*|doesNot\w+|isNot\w+|toBeFalsy|false|isFalse)$/.test(word));
}

/** Whether the site only checks that its subject is absent. */
export function checksAbsence(site: Site): boolean {
  const last = site.words.at(-1) ?? '';
  if (site.words.includes('not')) return /^(?:toBeDefined|toBeTruthy|ok|exist)$/.test(last);
  const [subject, other] = site.operands;
  return (
    /^(?:ifError|toBe(?:Undefined|Null|Falsy)|null|undefined|is(?:Null|Undefined|NotOk)|not(?:Ok|Exists))$/.test(
      last,
    ) ||
    (subject?.type === 'UnaryExpression' && subject.operator === '!') ||
    (other?.type === 'Literal' && other.raw === 'null') ||
    isUndefined(other)
  );
}

/** Whether the site waits for its subject, which is a promise. */
export function awaitsSubject({ words, style }: Site): boolean {
  const waits = /^(?:resolves|rejects|doesNot(?:Reject|Become)|eventually|becomes?|(?:is)?(?:fulfilled|rejected)\w*)$/i;
  return style === 'own' || words.some((word) => waits.test(word));
}

/** Whether any promise would pass the site: it checks that its subject is there, or that it is not some value. */
export function passesAnyPromise(site: Site): boolean {
  const { words, operands } = site;
  const last = words.at(-1) ?? '';
  if (awaitsSubject(site)) return false;
  if (!isNegative(site))
    return /^(?:ok|isOk|exists?|isDefined|toBeDefined|toBeTruthy|toMatch(?:Inline)?Snapshot)$/.test(last);
  // These may be about the promise itself: its class, or that it is not another one.
  if (/instance|typeof|^an?$/i.test(last)) return false;
  const isIdentity = /^(?:toBe|equals?|eq|not(?:Strict)?Equal)$/.test(last) && !words.includes('deep');
  const [, other] = operands;
  return !isIdentity || !other || /Literal$|^(?:Unary|Object|Array)Expression$/.test(other.type) || isUndefined(other);
}

function isUndefined(operand: Node | undefined): boolean {
  return operand?.type === 'Identifier' && operand.name === 'undefined';
}

/** Whether the site is a statement that stops short of its check: `expect(a);`, `expect(a).toBeTruthy;`. */
export function isUnfinished({ style, node, words }: Site): boolean {
  const statement = node.parent?.type === 'AwaitExpression' ? node.parent.parent : node.parent;
  if (style !== 'expect' || (statement?.type !== 'ExpressionStatement' && statement?.type !== 'ReturnStatement'))
    return false;
  if (isCall(node)) return /^(?:|soft|poll)$/.test(words.join()) && statement.type === 'ExpressionStatement';
  return UNFINISHED.test(words.at(-1) ?? '');
}
