// `await Promise.race([work, timeout(100)])` leaves its timer behind when the work wins. Nothing can come of that timer,
// and waiting for it would add its delay to every test that uses such a helper.
import type { Location } from '../../platform/index.js';
import {
  ancestorsOf,
  callAround,
  calleeName,
  callTaking,
  descendantsOf,
  enclosingFunction,
  isCall,
  isFunction,
  namesAlong,
  type Node,
  variablesIn,
} from './nodes.js';
import { parsedAt } from './place.js';
import { sourceFile } from './source-file.js';

/** Whether the timer with this stack only settles one entry of a race, which its callers all wait for. */
export function isRaceLimit(frames: readonly Location[]): boolean {
  if (!frames.some(({ file }) => sourceFile(file)?.text.includes('.race('))) return false;
  const [timer, ...callers] = frames.map((frame) => parsedAt(frame)?.node);
  // The first caller is the `new Promise` itself.
  const [, helper] = callers;
  const promise = timer && promiseSettledBy(timer);
  if (!promise) return false;
  const isHandedOver = promise.parent?.type === 'ReturnStatement' || isFunction(promise.parent);
  const entry = isHandedOver ? helper && callAround(helper) : promise;
  const race = entry?.parent?.type === 'ArrayExpression' ? callTaking(entry.parent) : undefined;
  return !!race && calleeName(race) === 'race' && !callers.some((node) => !node || isDropped(node));
}

/** The `new Promise` whose `resolve` or `reject` is all that the `setTimeout` at `node` calls. */
function promiseSettledBy(node: Node): Node | undefined {
  const [start, executor] = [callAround(node), enclosingFunction(node)];
  const [callback] = start?.arguments ?? [];
  if (!callback || executor?.parent?.type !== 'NewExpression') return undefined;
  const settlers = executor.params.flatMap(variablesIn);
  const called = isFunction(callback) ? descendantsOf(callback).filter(isCall) : [callback];
  return called.every((each) => settlers.includes(namesAlong(each).join())) ? executor.parent : undefined;
}

/** Whether the statement around `node` does nothing with its value. */
function isDropped(node: Node): boolean {
  const end = ancestorsOf(node).find(
    (each) => isFunction(each) || /^(?:Await|Assignment)Expression$|Statement$|Declarator$/.test(each.type),
  );
  return end?.type === 'ExpressionStatement';
}
