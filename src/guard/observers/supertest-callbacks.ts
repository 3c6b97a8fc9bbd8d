// supertest gives a failed check to the callback of `end`, or to the last argument of `expect`.
import type { Bindings } from '../source/bindings.js';
import {
  ancestorsOf,
  callAround,
  calleeName,
  type CallNode,
  callTaking,
  chainFrom,
  descendantsOf,
  enclosingFunction,
  isCall,
  namesAlong,
  type Node,
  variableOf,
  variablesIn,
} from '../source/nodes.js';
import type { ParsedLocation } from '../source/place.js';

/** The names of functions that are meant to end a test with an error. */
const ENDS_TEST = /^(?:done|cb|callback|next|reject|fail|finish)/i;

export interface RequestCallback {
  /** Missing for a bare `end()`. */
  readonly node: Node | undefined;
  readonly bindings: Bindings;
}

/** The callback of the request that is being built at `place`, there or through its variable. */
export function requestCallbackAt({ node, syntax: { bindings } }: ParsedLocation): RequestCallback | undefined {
  const call = callAround(node);
  if (!call) return undefined;
  const chain = chainFrom(call);
  const names = [variableOf(chain), isCall(call.callee) ? undefined : namesAlong(chain)[0]];
  const onVariable = descendantsOf(enclosingFunction(chain) ?? chain)
    .filter(isCall)
    .filter((each) => names.includes(namesAlong(each)[0]) && !bindings.importOf(namesAlong(each)[0] ?? '', each));
  const own = [call, ...ancestorsOf(call, chain).filter(isCall)];
  const isSentOnItsOwn = own.some((each) => calleeName(each) === 'then') || chain.parent?.type === 'AwaitExpression';
  const last = [...own, ...(isSentOnItsOwn ? [] : onVariable)].find((each) => takesCallback(each, bindings));
  return last && { node: last.arguments.at(-1), bindings };
}

function takesCallback(call: CallNode, bindings: Bindings): boolean {
  if (calleeName(call) !== 'expect') return calleeName(call) === 'end';
  const last = call.arguments.length > 1 ? call.arguments.at(-1) : undefined;
  return !!bindings.functionOf(last) || (last?.type === 'Identifier' && ENDS_TEST.test(last.name));
}

/** Whether the callback makes no use of the error, other than to log it or to try to end the test with it. */
export function isErrorDropped({ node, bindings }: RequestCallback): boolean {
  const callback = bindings.functionOf(node);
  if (!callback) return !node || (node.type === 'Identifier' && ENDS_TEST.test(node.name));
  const names = [...callback.params.slice(0, 1).flatMap(variablesIn), 'arguments'];
  const uses = descendantsOf(callback.body ?? callback).filter(
    (each) => each.type === 'Identifier' && names.includes(each.name),
  );
  return uses.every((use) => {
    const { parent } = use;
    if (parent?.type === 'IfStatement') return variablesIn(parent.consequent).some((name) => names.includes(name));
    const [callee = ''] = namesAlong(callTaking(use) ?? use);
    return callee === 'console' || (callTaking(use) !== undefined && ENDS_TEST.test(callee));
  });
}
