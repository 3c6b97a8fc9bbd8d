import type * as t from 'oxc-parser';
import { Array, Set } from '../../platform/builtins.js';

/** A node of the syntax tree, linked to its parent. */
export type Node = t.Node;
export type FunctionNode = t.Function | t.ArrowFunctionExpression;
export type CallNode = t.CallExpression;

type Maybe = Node | null | undefined;

const WRAPPERS = new Set([
  'TSAsExpression',
  'TSSatisfiesExpression',
  'TSNonNullExpression',
  'TSTypeAssertion',
  'TypeCastExpression',
  'ChainExpression',
]);
const LOOPS = new Set(['ForStatement', 'ForInStatement', 'ForOfStatement', 'WhileStatement', 'DoWhileStatement']);

export function isFunction(node: Maybe): node is FunctionNode {
  const type = node?.type;
  return type === 'ArrowFunctionExpression' || type === 'FunctionExpression' || type === 'FunctionDeclaration';
}

export function isCall(node: Maybe): node is CallNode {
  return node?.type === 'CallExpression';
}

export function isMember(node: Maybe): node is t.MemberExpression {
  return node?.type === 'MemberExpression';
}

export function isLoop(node: Maybe): node is Extract<t.Statement, { type: `${'For' | 'While' | 'DoWhile'}${string}` }> {
  return LOOPS.has(node?.type ?? '');
}

/** The value of a string literal. */
export function stringOf(node: Maybe): string | undefined {
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** The expression inside any type casts, and inside the node that marks an optional chain. */
export function unwrap(node: Node): Node {
  return WRAPPERS.has(node.type) ? unwrap((node as t.TSAsExpression).expression) : node;
}

export function forEachChild(node: Node, visit: (child: Node) => void): void {
  for (const key in node) {
    const value: unknown = node[key as keyof Node];
    if (typeof value !== 'object' || value === null || key === 'parent') continue;
    if ('type' in value) visit(value as Node);
    else if (Array.isArray(value)) for (const child of value as Maybe[]) if (child) visit(child);
  }
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  forEachChild(node, (child) => children.push(child));
  return children;
}

/** `root` and every node below it, in source order for the most part. */
export function descendantsOf(root: Node): Node[] {
  const found: Node[] = [];
  for (let node: Node | undefined = root, stack: Node[] = []; node; node = stack.pop()) {
    found.push(node);
    for (const child of childrenOf(node).reverse()) stack.push(child);
  }
  return found;
}

/** Each step up from `node`, as the child left and the parent entered, until `limit` has been entered. */
export function stepsUp(node: Node, limit?: Node): [child: Node, parent: Node][] {
  return ancestorsOf(node, limit).map((parent, index, all) => [all[index - 1] ?? node, parent]);
}

export function ancestorsOf(node: Node, limit?: Node): Node[] {
  const ancestors: Node[] = [];
  for (let child = node; child !== limit && child.parent; child = child.parent) ancestors.push(child.parent);
  return ancestors;
}

/** The innermost call that `node` is or is in. */
export function callAround(node: Node): CallNode | undefined {
  return [node, ...ancestorsOf(node)].find(isCall);
}

export function enclosingFunction(node: Node): FunctionNode | undefined {
  return ancestorsOf(node).find(isFunction);
}

/** The names along a chain of members and calls: `expect(a).not.toBe(b)` gives expect, not, toBe. */
export function namesAlong(chain: Node): string[] {
  const node = unwrap(chain);
  if (isCall(node)) return namesAlong(node.callee);
  if (node.type === 'TaggedTemplateExpression') return namesAlong(node.tag);
  const names = isMember(node) ? namesAlong(node.object) : [];
  names.push(lastNameOf(node));
  return names;
}

function lastNameOf(chain: Node): string {
  const node = unwrap(chain);
  if (isMember(node)) return node.computed ? '' : lastNameOf(node.property);
  if (node.type === 'TaggedTemplateExpression') return lastNameOf(node.tag);
  return isCall(node) ? lastNameOf(node.callee) : node.type === 'Identifier' ? node.name : '';
}

/** The name of what `call` calls: `on` for `bus.on(…)`. */
export function calleeName(call: CallNode): string {
  return lastNameOf(call);
}

/** The call to which `node` is an argument. */
export function callTaking(node: Node): CallNode | undefined {
  const { parent } = node;
  return isCall(parent) && (parent.arguments as Node[]).includes(node) ? parent : undefined;
}

/** The whole chain of members and calls that starts with `node`. */
export function chainFrom(node: Node): Node {
  const { parent } = node;
  const continues =
    (isMember(parent) && parent.object === node) ||
    (isCall(parent) && parent.callee === node) ||
    (parent && WRAPPERS.has(parent.type));
  return continues && parent ? chainFrom(parent) : node;
}

/** The variables that `node` mentions. */
export function variablesIn(node: Node): string[] {
  if (node.type === 'Identifier') return [node.name];
  return descendantsOf(node).flatMap((each) => {
    const { parent } = each;
    const isName =
      (isMember(parent) && parent.property === each && !parent.computed) ||
      (parent?.type === 'Property' && parent.key === each && !parent.computed);
    return each.type === 'Identifier' && !isName ? [each.name] : [];
  });
}

/** The variable that receives the value of `node`, or of a call or object that it is part of. */
export function variableOf(node: Node): string | undefined {
  for (const [child, parent] of stepsUp(node)) {
    if (parent.type === 'VariableDeclarator') return variablesIn(parent.id)[0];
    if (parent.type === 'AssignmentExpression' && parent.right === child) return namesAlong(parent.left)[0];
    if (isFunction(parent) || parent.type.endsWith('Statement')) break;
  }
  return undefined;
}

/** The variables that `root` declares, assigns, counts up or adds to. */
export function variablesChangedIn(root: Node): string[] {
  return descendantsOf(root).flatMap((node) => {
    if (node.type === 'VariableDeclarator') return variablesIn(node.id);
    if (node.type === 'AssignmentExpression') return namesAlong(node.left).slice(0, 1);
    if (node.type === 'UpdateExpression') return namesAlong(node.argument).slice(0, 1);
    return isCall(node) && /^(?:push|add|set)$/.test(calleeName(node)) ? namesAlong(node).slice(0, 1) : [];
  });
}
