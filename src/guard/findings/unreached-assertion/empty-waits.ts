// `eventually` retries on a throw or on `false` alone, so a check that only returns `null` ends it at once.
import { frameAt, tracedFrames } from '../../../platform/index.js';
import type { EmptyWait } from '../../../scope/index.js';
import {
  callAround,
  calleeName,
  callTaking,
  descendantsOf,
  enclosingFunction,
  isCall,
  namesAlong,
  type Node,
} from '../../source/nodes.js';
import { parsedAt } from '../../source/place.js';
import type { Finding } from '../finding.js';

/** Calls that give nothing when all is well, and throw when it is not. */
const THROWING_CALL = /^(?:access|assert|check|connect|ensure|expect|must|ping|should|validate|verify)/i;

/** The warning for such a call, if nothing uses its value either. */
export function emptyWaitFindings({ trace, value }: EmptyWait): Finding[] {
  const place = parsedAt(tracedFrames(trace)[0]);
  const call = place && callAround(place.node);
  if (!call || isValueUsed(call)) return [];
  const check = place.syntax.bindings.functionOf(call.arguments[0]);
  if (!check?.body) return [];
  const nodes = descendantsOf(check.body);
  const results =
    check.body.type === 'BlockStatement'
      ? nodes.flatMap(
          (node) => (node.type === 'ReturnStatement' && enclosingFunction(node) === check && node.argument) || [],
        )
      : [check.body];
  const mayThrow = (node: Node): boolean =>
    node.type === 'ThrowStatement' ||
    (isCall(node) && (THROWING_CALL.test(calleeName(node)) || place.syntax.siteAt(node.start)?.start === node.start));
  if (results.length === 0 || nodes.some(mayThrow)) return [];
  return [
    {
      kind: 'unreached-assertion',
      isWarning: true,
      problem: `This eventually() waited for nothing: its check gave ${value} at once, which passes, and ran no assertion.`,
      frames: [frameAt(place.syntax.file.locationOf(call.start))],
      fix: 'assert on the value inside the check, or return false until it is there.',
    },
  ];
}

/** A test that returns the call, or is nothing but the call, gives the value to its runner. */
function isValueUsed(call: Node): boolean {
  const use = call.parent?.type === 'AwaitExpression' ? call.parent.parent : call.parent;
  if (use?.type === 'ExpressionStatement') return false;
  const returner =
    use?.type === 'ReturnStatement' || use?.type === 'ArrowFunctionExpression' ? enclosingFunction(call) : undefined;
  const taker = returner && callTaking(returner);
  return !taker || !/^(?:test|it)$/.test(namesAlong(taker)[0] ?? '');
}
