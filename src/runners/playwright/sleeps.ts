// The user's own sleeps, as the source shows them. One that nothing awaits does nothing at all.
import { locate } from '../../platform/index.js';
import {
  calleeName,
  descendantsOf,
  isCall,
  isFunction,
  type Node,
  parsedAt,
  type Syntax,
  variablesIn,
} from '../syntax.js';
import type { Caller } from './call.js';

type Construction = Extract<Node, { type: 'NewExpression' }>;

/** A `new Promise` whose executor does nothing but have a timer resolve it. */
export function sleepAt({ site }: Caller): { syntax: Syntax; node: Construction } | undefined {
  const place = parsedAt(locate(site));
  const node = [place?.node, place?.node.parent].find((each) => each?.type === 'NewExpression');
  const executor = node?.arguments[0];
  if (!place || !node || !isFunction(executor) || !executor.body) return undefined;
  const [resolve = ''] = executor.params.flatMap(variablesIn);
  const [timer, ...others] = descendantsOf(executor)
    .filter(({ type }) => /^(?:Call|New|Assignment|Update)Expression$/.test(type))
    .map((effect) => (isCall(effect) ? calleeName(effect) : ''));
  const isSleep =
    timer === 'setTimeout' && variablesIn(executor.body).includes(resolve) && others.every((name) => name === resolve);
  return isSleep ? { syntax: place.syntax, node } : undefined;
}
