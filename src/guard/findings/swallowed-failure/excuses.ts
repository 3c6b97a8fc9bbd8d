import { type Location, type Trace, tracedFrames } from '../../../platform/index.js';
import {
  ancestorsOf,
  calleeName,
  chainFrom,
  descendantsOf,
  enclosingFunction,
  isCall,
  isFunction,
  type Node,
  stepsUp,
  stringOf,
  variableOf,
  variablesChangedIn,
  variablesIn,
} from '../../source/nodes.js';
import { parsedAt, type ParsedLocation, siteAt } from '../../source/place.js';
import { expectsError, type Site } from '../../source/sites.js';

/** A failed assertion whose error was caught. */
export interface Caught {
  readonly site: Site;
  /** The user's frames in the error's stack. */
  readonly frames: readonly Location[];
  /** Where its message was read. */
  readonly reads: readonly Trace[];
  /** The other assertions that the test ran. */
  readonly checks: readonly Site[];
}

/** Whether the test shows that it meant the assertion to fail. */
export function isDeliberate({ site, frames, reads, checks }: Caught): boolean {
  const handlers = frames.map(parsedAt).flatMap(handlersAround);
  const around = ancestorsOf(site.node);
  const isInCheck = checks.some(
    (check) => around.includes(check.node) || frames.some((frame) => siteAt(frame) === check),
  );
  return (
    checks.some((check) => expectsError(check) || mentionsFailure(check)) ||
    reads.some((read) => isInspection(parsedAt(tracedFrames(read)[0]), site, checks)) ||
    handlers.some((handler) => dealsWithError(handler, site, checks) || (isInCheck && reportsBack(handler)))
  );
}

function mentionsFailure(check: Site): boolean {
  // The node of a request's check is the whole chain up to it.
  if (check.style === 'method') return false;
  return descendantsOf(check.node).some((node) =>
    node.type === 'Literal'
      ? /^(?:rejected|ERR_ASSERTION|AssertionError)$/.test(stringOf(node) ?? '')
      : node.type === 'Identifier' && /^(?:\w*AssertionError|Error|reason|rejected)$/.test(node.name),
  );
}

/** Whether a read of the error's message is part of a check, directly or through a variable. */
function isInspection(read: ParsedLocation | undefined, failing: Site, checks: readonly Site[]): boolean {
  const site = read?.syntax.siteAt(read.offset);
  if (!read || site) return site !== undefined && site !== failing;
  const steps = stepsUp(read.node);
  const statement = steps.find(
    ([, parent]) => /(?:Statement|Declaration)$/.test(parent.type) || isFunction(parent),
  )?.[1];
  return (
    statement?.type === 'IfStatement' ||
    statement?.type === 'ReturnStatement' ||
    (!!statement && feeds(statement, checks))
  );
}

/** Whether `node` sets a variable that one of `checks` looks at. */
function feeds(node: Node, checks: readonly Site[]): boolean {
  const changed = variablesChangedIn(node);
  return checks.some((check) => variablesIn(check.node).some((name) => changed.includes(name)));
}

/** Whether a handler records the failure in the very value that its function returns. */
function reportsBack(handler: Node): boolean {
  const changed = variablesChangedIn(handler);
  const returned = descendantsOf(enclosingFunction(handler) ?? handler).flatMap(
    (node) => (node.type === 'ReturnStatement' && node.argument) || [],
  );
  return returned.some((value) => value.type === 'Identifier' && changed.includes(value.name));
}

/** The `catch` clauses and rejection handlers that an error thrown at `place` would meet. */
function handlersAround(place: ParsedLocation | undefined): Node[] {
  if (!place) return [];
  return stepsUp(place.node).flatMap(([child, parent]): Node[] => {
    if (parent.type === 'TryStatement') return parent.block === child && parent.handler ? [parent.handler] : [];
    if (!isCall(parent)) return [];
    const links = ancestorsOf(parent, chainFrom(parent)).filter(isCall);
    const handlers = links.map((link) => link.arguments[{ catch: 0, then: 1 }[calleeName(link)] ?? -1]);
    return handlers.flatMap((handler) => (isFunction(handler) ? [handler] : []));
  });
}

/** Whether a handler checks something else instead, or hands the fact of the failure to a check. */
function dealsWithError(handler: Node, failing: Site, checks: readonly Site[]): boolean {
  const nodes = descendantsOf(handler);
  if (checks.some((check) => nodes.includes(check.node)) || feeds(handler, checks)) return true;
  const parameters = (
    handler.type === 'CatchClause' ? [handler.param] : isFunction(handler) ? handler.params : []
  ).flatMap((each) => (each ? variablesIn(each) : []));
  const isParameter = (name: string): boolean => parameters.includes(name);
  if (nodes.some((node) => node.type === 'IfStatement' && variablesIn(node.test).some(isParameter))) return true;
  const results = [
    ...nodes.flatMap((node) => (node.type === 'ReturnStatement' && node.argument) || []),
    ...(isFunction(handler) && handler.body ? [handler.body] : []),
  ];
  const isOwnFunction =
    handler.type === 'CatchClause' && enclosingFunction(handler) === enclosingFunction(failing.node);
  const isUsed = handler.type === 'CatchClause' || variableOf(handler) !== undefined;
  return (
    isUsed &&
    results.some(
      (result) =>
        isOwnFunction ||
        (result.type === 'Literal' && typeof result.value === 'boolean') ||
        (result.type === 'Identifier' && parameters.includes(result.name)),
    )
  );
}
