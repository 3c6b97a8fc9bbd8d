// What becomes of the promise of a call, as the source shows it. It is followed through chains, lists and variables, and
// up the stack through each function that awaits or returns it.
import { Object } from '../../platform/builtins.js';
import { locate } from '../../platform/index.js';
import {
  ancestorsOf,
  calleeName,
  type CallNode,
  callAround,
  callTaking,
  chainFrom,
  descendantsOf,
  enclosingFunction,
  isCall,
  isFunction,
  isMember,
  namesAlong,
  type Node,
  parsedAt,
  passesAnyPromise,
  type Site,
  stepsUp,
  type Syntax,
  type TestSource,
  unwrap,
} from '../syntax.js';
import { type Call, type Caller, mustBeAwaited } from './call.js';
import { sleepAt } from './sleeps.js';

export type Invocation = CallNode | Extract<Node, { type: 'NewExpression' }>;

/** A promise that is dropped, or is taken for its value: in a condition, in an expression or by an assertion that it passes or fails. */
export interface Misuse {
  readonly type: 'dropped' | 'condition' | 'value' | 'checked' | 'compared';
  readonly syntax: Syntax;
  /** The call whose promise it is. That is the user's own, if a helper has passed the promise on. */
  readonly node: Invocation;
  /** The call of Playwright's, unless it is an async function that was misused. */
  readonly call?: Call;
  /** Whether the code has an innocent reading too. */
  readonly isDoubtful?: boolean;
}

/** Where a promise ends up in one function. One that is `kept` is out of sight, and one in the `background` is let go on purpose. */
type Ending = Misuse['type'] | 'passed on' | 'kept' | 'background';

/** A promise on its way through one function. */
interface Flow {
  readonly syntax: Syntax;
  /** The assertions of the test that have failed without waiting for anything. */
  readonly failedChecks: readonly Site[];
  /** The outermost call that it has gone into and come out of, as with `Promise.all`. */
  node: Invocation;
  /** Whether the value is a list of promises. */
  isList: boolean;
  /** Whether the user's code deals with its rejection, and with its value. */
  isCaught: boolean;
  isContinued: boolean;
}

/** Gives nothing for a promise that is used well, or where the source does not show its use. */
export function traceUse(
  call: Call,
  failedChecks: readonly Site[] = [],
): Misuse | { readonly type: 'kept' } | undefined {
  const handling = { failedChecks, isList: false, isCaught: false, isContinued: false };
  /** Whether the helpers so far do nothing after the call. */
  let isAllTheyDo = true;
  for (const caller of call.callers) {
    const found = call.kind === 'sleep' && caller === call.callers[0] ? sleepAt(caller) : callAt(caller);
    if (!found) return undefined;
    const flow: Flow = Object.assign(handling, found);
    const ending = endingThrough(caller.through, found.node, flow);
    const { syntax, node } = flow;
    if (ending === 'passed on') {
      isAllTheyDo &&= isLastAct(found.node);
      continue;
    }
    // A function that goes on after its sleep has work to do, which may be meant for the background.
    if (call.kind === 'sleep' && !isAllTheyDo) return undefined;
    if (ending === 'kept') return { type: ending };
    if (ending === 'background' || (ending === 'dropped' && mayBeDropped(call, node, flow))) return undefined;
    // A matcher of the suite's own may await its subject.
    if (ending === 'checked' && caller === call.callers[0] && call.status.isFollowed) return undefined;
    // A script that is run for its effect, and that the test has outlasted, is often left alone so as to wait for that effect.
    const isDoubtful = ending === 'dropped' && call.kind === 'script' && call.status.hasSettled && isAllTheyDo;
    return { type: ending, syntax, node, call, isDoubtful };
  }
  return undefined;
}

/** The calls of the file's async functions whose promise the test takes for a condition. */
export function asyncConditionsIn({ calls, syntax }: TestSource): Misuse[] {
  const isCondition = (node: CallNode): boolean =>
    syntax.bindings.functionOf(node.callee)?.async === true &&
    endingOf(node, { syntax, node, failedChecks: [], isList: false, isCaught: false, isContinued: false }) ===
      'condition';
  return calls.filter(isCondition).map((node) => ({ type: 'condition', syntax, node }));
}

/** A frame may also be at a getter or a constructor, which is in some other call. */
function callAt({ site }: Caller): Pick<Misuse, 'syntax' | 'node'> | undefined {
  const place = parsedAt(locate(site));
  const node = place && callAround(place.node);
  if (!node) return undefined;
  const callee = unwrap(node.callee);
  const name = isMember(callee) && !callee.computed ? callee.property : callee;
  return place.node === node || place.node === name ? { syntax: place.syntax, node } : undefined;
}

/** A `for await` follows the promises of a list in a way that no hook of Node's tells of. */
export function mayBeIterated({ callers }: Call): boolean {
  const isLoop = (node: Node): boolean => node.type === 'ForOfStatement' && node.await;
  return callers.some((caller) => {
    const node = callAt(caller)?.node;
    const outermost = node && ancestorsOf(node).findLast(isFunction);
    return !!outermost && descendantsOf(outermost).some(isLoop);
  });
}

function endingThrough(iterator: string | undefined, node: Node, flow: Flow): Ending {
  if (iterator === 'forEach') return 'dropped';
  if (iterator && !/^(?:map|flatMap|from)$/.test(iterator)) return 'condition';
  flow.isList ||= iterator !== undefined;
  return endingOf(node, flow);
}

function endingOf(node: Node, flow: Flow): Ending {
  const { parent } = node;
  const taken = (misuse: Ending): Ending => (flow.isList ? 'kept' : misuse);
  if (!parent) return 'kept';
  if (unwrap(parent) === unwrap(node)) return endingOf(parent, flow);
  switch (parent.type) {
    case 'ExpressionStatement':
      return 'dropped';
    case 'AwaitExpression':
      flow.isCaught ||= isInTry(parent);
      return flow.isList ? endingOf(parent, flow) : 'passed on';
    case 'ReturnStatement':
    case 'ArrowFunctionExpression':
      return 'passed on';
    case 'UnaryExpression':
      return parent.operator === 'void' ? 'background' : parent.operator === '!' ? taken('condition') : 'kept';
    case 'IfStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'ForStatement':
      return parent.test === node ? taken('condition') : 'kept';
    case 'ConditionalExpression':
      return parent.test === node ? taken('condition') : endingOf(parent, flow);
    case 'LogicalExpression':
      return parent.left === node && parent.operator === '&&' ? taken('condition') : endingOf(parent, flow);
    case 'BinaryExpression':
      return isAboutIdentity(parent) ? 'kept' : taken('value');
    case 'TemplateLiteral':
      return parent.parent?.type === 'TaggedTemplateExpression' ? 'kept' : taken('value');
    case 'ArrayExpression':
      return flow.isList ? 'kept' : endingOf(parent, Object.assign(flow, { isList: true }));
    case 'MemberExpression':
      return parent.object === node && !flow.isList ? endingOfMember(parent, flow) : 'kept';
    case 'CallExpression':
      return endingOfArgument(node, parent, flow);
    case 'VariableDeclarator':
      return endingOfVariable(parent, flow);
    case 'AssignmentExpression':
      // A hook or a later test may await it.
      return isLocal(parent.left, flow.syntax) ? 'kept' : 'background';
    default:
      return 'kept';
  }
}

function endingOfMember(member: Node, flow: Flow): Ending {
  const [name = '', call] = [namesAlong(member).at(-1), member.parent];
  if (!/^(?:then|catch|finally|constructor)$/.test(name)) return 'value';
  if (!isCall(call) || call.callee !== member) return 'kept';
  flow.isCaught ||= name === 'catch' || call.arguments.length > 1;
  flow.isContinued ||= name === 'then';
  return endingOf(call, flow);
}

function endingOfArgument(node: Node, call: CallNode, flow: Flow): Ending {
  if (/^Promise,(?:all|allSettled|race|any)$/.test(namesAlong(call.callee).join()))
    return endingOf(call, Object.assign(flow, { node: call, isList: false }));
  const site = flow.isList ? undefined : flow.syntax.siteAt(node.start);
  if (site?.operands.includes(unwrap(node)) && flow.failedChecks.includes(site)) return 'compared';
  return site?.operands[0] === unwrap(node) && passesAnyPromise(site) ? 'checked' : 'kept';
}

function endingOfVariable(declarator: Extract<Node, { type: 'VariableDeclarator' }>, flow: Flow): Ending {
  const { id } = declarator;
  if (id.type !== 'Identifier') return flow.isList ? 'kept' : 'value';
  const home = enclosingFunction(declarator);
  const isUse = (each: Node): boolean =>
    each !== id &&
    each.type === 'Identifier' &&
    each.name === id.name &&
    !(isMember(each.parent) && each.parent.property === each && !each.parent.computed) &&
    flow.syntax.bindings.resolve(id.name, each) === declarator;
  const uses = home ? descendantsOf(home).filter(isUse) : [];
  const [first] = uses;
  if (!first) return id.name.startsWith('_') || !home ? 'background' : 'dropped';
  const endings = uses.map((use) => endingOf(use, { ...flow }));
  if (endings.includes('compared')) return 'compared';
  const isMisuse = (ending: Ending): boolean => /^(?:condition|value|checked)$/.test(ending);
  const isPlain = uses.length === 1 && enclosingFunction(first) === home;
  return isPlain || endings.every(isMisuse) ? endingOf(first, flow) : 'kept';
}

/** Whether a function ends with returning or awaiting `node`. */
function isLastAct(node: Node): boolean {
  const whole = node.parent?.type === 'AwaitExpression' ? node.parent : node;
  const body = enclosingFunction(node)?.body;
  return whole === body || (body?.type === 'BlockStatement' && body.body.at(-1) === whole.parent);
}

function isAboutIdentity({ operator, ...operands }: Extract<Node, { type: 'BinaryExpression' }>): boolean {
  const isValue = (operand: Node): boolean => operand.type === 'Literal' && operand.value !== null;
  return /^(?:[=!]==?|in|instanceof)$/.test(operator) && ![operands.left, operands.right].some(isValue);
}

function isLocal(target: Node, { bindings }: Syntax): boolean {
  const declaration = target.type === 'Identifier' ? bindings.resolve(target.name, target) : undefined;
  return declaration !== undefined && enclosingFunction(declaration) === enclosingFunction(target);
}

function isInTry(node: Node): boolean {
  return stepsUp(node, enclosingFunction(node)).some(
    ([child, parent]) => parent.type === 'TryStatement' && parent.block === child && parent.handler !== null,
  );
}

/** The callbacks that cannot await, and whose caller is waiting for what they bring about. */
const SCHEDULERS = /^(?:on|once|addListener|set(?:Timeout|Interval|Immediate)|nextTick|queueMicrotask)$/;

function mayBeDropped({ kind, status }: Call, node: Invocation, { isCaught, isContinued }: Flow): boolean {
  if (kind === 'other') return true;
  if (kind === 'sleep') return chainFrom(node) !== node;
  // Whatever comes next in the chain has had its say.
  if (mustBeAwaited(kind)) return isContinued && status.hasSettled;
  const around = enclosingFunction(node);
  const taker = around && callTaking(around);
  const isScheduled = around?.parent?.type === 'NewExpression' || (!!taker && SCHEDULERS.test(calleeName(taker)));
  return isCaught || isContinued || isScheduled || isFunction(unwrap(node.callee));
}
