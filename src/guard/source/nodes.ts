import type * as t from '@babel/types';
import { Array } from '../../runtime/builtins.js';
import type { Range } from './source-file.js';

/** A node of the syntax tree, once it has been linked to its parent. */
export type Node<T extends t.Node = t.Node> = T & Range & { parent?: Node };

export type FunctionNode = Node<t.Function>;
export type CallNode = Node<t.CallExpression | t.OptionalCallExpression>;
export type MemberNode = Node<t.MemberExpression | t.OptionalMemberExpression>;

const FUNCTIONS =
  /^(?:Function(?:Declaration|Expression)|ArrowFunctionExpression|ObjectMethod|Class(?:Private)?Method)$/;
const WRAPPERS =
  /^(?:TS(?:As|Satisfies|NonNull)Expression|TSTypeAssertion|TypeCastExpression|ParenthesizedExpression)$/;

export function isFunction(node: t.Node | null | undefined): node is FunctionNode {
  return !!node && FUNCTIONS.test(node.type);
}

export function isCall(node: t.Node | null | undefined): node is CallNode {
  return node?.type === 'CallExpression' || node?.type === 'OptionalCallExpression';
}

export function isMember(node: t.Node | null | undefined): node is MemberNode {
  return node?.type === 'MemberExpression' || node?.type === 'OptionalMemberExpression';
}

export function isLoop(node: t.Node): boolean {
  return /^(?:For(?:In|Of)?|While|DoWhile)Statement$/.test(node.type);
}

/** The expression inside any type casts. */
export function unwrap(node: t.Node): Node {
  return WRAPPERS.test(node.type) ? unwrap((node as t.TSAsExpression).expression) : (node as Node);
}

export function childrenOf(node: t.Node): Node[] {
  const children: Node[] = [];
  for (const key in node) {
    const value: unknown = node[key as keyof t.Node];
    if (typeof value !== 'object' || value === null || key === 'parent') continue;
    for (const child of Array.isArray(value) ? (value as unknown[]) : [value]) {
      if (typeof (child as Partial<t.Node> | null)?.type === 'string') children.push(child as Node);
    }
  }
  return children;
}

/** `root` and every node below it, in source order for the most part. */
export function descendantsOf(root: t.Node): Node[] {
  const found: Node[] = [];
  for (const stack = [root as Node]; stack.length > 0;) {
    const node = stack.pop() as Node;
    found.push(node);
    for (const child of childrenOf(node).reverse()) stack.push(child);
  }
  return found;
}

/** Each step up from `node`, as the child left and the parent entered, until `limit` has been entered. */
export function stepsUp(node: Node, limit?: Node): [child: Node, parent: Node][] {
  const steps: [Node, Node][] = [];
  for (let child = node; child !== limit && child.parent; child = child.parent) steps.push([child, child.parent]);
  return steps;
}

export function ancestorsOf(node: Node, limit?: Node): Node[] {
  return stepsUp(node, limit).map(([, parent]) => parent);
}

export function enclosingFunction(node: Node): FunctionNode | undefined {
  return ancestorsOf(node).find(isFunction);
}

/** The names along a chain of members and calls: `expect(a).not.toBe(b)` gives expect, not, toBe. */
export function namesAlong(chain: t.Node): string[] {
  const node = unwrap(chain);
  if (node.type === 'Identifier') return [node.name];
  if (isCall(node)) return namesAlong(node.callee);
  if (node.type === 'TaggedTemplateExpression') return namesAlong(node.tag);
  if (!isMember(node)) return [''];
  return [...namesAlong(node.object), node.property.type === 'Identifier' && !node.computed ? node.property.name : ''];
}

/** The name of what `call` calls: `on` for `bus.on(…)`. */
export function calleeName(call: CallNode): string {
  return namesAlong(call.callee).at(-1) ?? '';
}

/** The call to which `node` is an argument. */
export function callTaking(node: Node): CallNode | undefined {
  const { parent } = node;
  return isCall(parent) && (parent.arguments as t.Node[]).includes(node) ? parent : undefined;
}

/** The whole chain of members and calls that starts with `node`. */
export function chainFrom(node: Node): Node {
  const { parent } = node;
  const continues =
    (isMember(parent) && parent.object === node) ||
    (isCall(parent) && parent.callee === node) ||
    (parent && WRAPPERS.test(parent.type));
  return continues && parent ? chainFrom(parent) : node;
}

/** The variables that `node` mentions. */
export function variablesIn(node: t.Node): string[] {
  return descendantsOf(node).flatMap((each) => {
    const { parent } = each;
    const isName =
      (isMember(parent) && parent.property === each && !parent.computed) ||
      (parent?.type === 'ObjectProperty' && parent.key === each && !parent.computed);
    return each.type === 'Identifier' && !isName ? [each.name] : [];
  });
}

/** The variable that receives the value of `node`, or of a call or object that it is part of. */
export function variableHolding(node: Node): string | undefined {
  for (const [child, parent] of stepsUp(node)) {
    if (parent.type === 'VariableDeclarator') return variablesIn(parent.id)[0];
    if (parent.type === 'AssignmentExpression' && parent.right === child) return namesAlong(parent.left)[0];
    if (isFunction(parent) || parent.type.endsWith('Statement')) break;
  }
  return undefined;
}

/** The variables that `root` declares, assigns, counts up or adds to. */
export function variablesChangedIn(root: t.Node): string[] {
  return descendantsOf(root).flatMap((node) => {
    if (node.type === 'VariableDeclarator') return variablesIn(node.id);
    if (node.type === 'AssignmentExpression') return namesAlong(node.left).slice(0, 1);
    if (node.type === 'UpdateExpression') return namesAlong(node.argument).slice(0, 1);
    return isCall(node) && /^(?:push|add|set)$/.test(calleeName(node)) ? namesAlong(node).slice(0, 1) : [];
  });
}
