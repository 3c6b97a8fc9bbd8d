import { peek } from '../scope/show.js';
import { framesOf, type Location, userFramesOf } from '../scope/traces.js';
import type { Finding } from './finding.js';
import { type Failure, heldInBody, runsSince, wasDelivered } from './recorder.js';
import {
  ancestorsOf,
  calleeName,
  callTaking,
  chainFrom,
  descendantsOf,
  enclosingFunction,
  isCall,
  isFunction,
  type Node,
  stepsUp,
  variableHolding,
  variablesChangedIn,
  variablesIn,
} from './source/nodes.js';
import { expectsError, isSentinel, type Site } from './source/sites.js';
import { sourceFile } from './source/source-file.js';
import { type Syntax, syntaxOf } from './source/syntax.js';
import { isObserved } from './unreached.js';

/** Calls whose purpose is to try until something passes. */
const TRIES = /^(?:waitFor\w*|waitUntil|poll\w*|eventually|retry\w*|until|toPass|any)$/;

/** The test in whose time a failure came. */
export interface Suspect {
  readonly file: string | undefined;
  readonly realm: typeof globalThis;
  readonly startMoment: number;
  isInTest(location: Location): boolean;
}

/** A place in a parsed file. */
interface Place {
  readonly syntax: Syntax;
  readonly node: Node;
  readonly site: Site | undefined;
}

function placeOf(location: Location | undefined): Place | undefined {
  const file = location && sourceFile(location.file);
  const syntax = file && syntaxOf(file);
  if (!syntax) return undefined;
  const offset = file.offsetOf(location);
  return { syntax, node: syntax.nodeAt(offset), site: syntax.siteAt(offset) };
}

/** The finding for a failed assertion whose error never surfaced, unless the test meant it to fail. */
export function swallowedFinding(failure: Failure, suspect: Suspect): Finding[] {
  const { error } = failure;
  if (wasDelivered(error) || !isSwallowed(failure, suspect)) return [];
  return [
    {
      kind: 'swallowed-failure',
      problem: 'An assertion failed, but something caught its error, so the test would have passed:',
      thrown: { error },
      frames: framesOf(tracedBy(failure)),
      fix:
        'let the error reach the test: move the assertion out of the try, the callback or the race, or wrap it with a ' +
        "Waiter. If it is meant to fail, assert on its error or call allow('swallowed-failure').",
    },
  ];
}

/** An async matcher fails with no frame of the user's on the stack, but its chain was started at the assertion. */
function tracedBy({ error, origin }: Failure): unknown {
  const isAsyncMatcher = peek(error, 'code') !== 'ERR_ASSERTION' || /reject/i.test(String(peek(error, 'operator')));
  return isAsyncMatcher && userFramesOf(error).length === 0 ? origin : error;
}

function isSwallowed(failure: Failure, suspect: Suspect): boolean {
  const frames = userFramesOf(tracedBy(failure));
  const [top] = frames;
  const place = placeOf(top);
  // Without a site, the error came from inside a dependency or was made by hand as an expected value.
  if (!top || !place?.site) return false;
  const { syntax, site } = place;
  // If we cannot see the site run, we cannot see it pass on a later try either.
  if (!syntax.hasRun(site) && !isSentinel(site) && !isObserved(site, syntax, suspect.realm)) return false;
  const isByCodeUnderTest = peek(failure.error, 'code') === 'ERR_ASSERTION' && top.file !== suspect.file;
  if (isByCodeUnderTest || (failure.context === 'closed' && !suspect.isInTest(top))) return false;

  const around = ancestorsOf(site.node);
  const callees = around.filter(isCall).map(calleeName);
  const later = runsSince(failure.moment, suspect.realm);
  const isOneOfMany = callees.includes('allSettled') && callees.includes('map');
  const isRetried = later.some((location) => syntax.file.holds(site, location)) && !isOneOfMany;
  if (isRetried || [...callees, ...site.words].some((name) => TRIES.test(name))) return false;

  // The test saw what it was waiting for. That the code under test calls back again afterwards is not its fault.
  const hadHeld =
    failure.afterBody &&
    suspect.isInTest(top) &&
    heldInBody(suspect.realm).some((location) => syntax.file.holds(site, location));
  if (hadHeld) return false;

  // A sentinel that loses a race has rightly changed nothing.
  if (isSentinel(site) && (failure.afterBody || callees.includes('race'))) return false;
  if (standsInForError(site, syntax)) return true;

  const ran = runsSince(suspect.startMoment, suspect.realm).flatMap((location) => placeOf(location)?.site ?? []);
  const checks = ran.filter((other) => other !== site);
  const isInCheck = checks.some(
    (check) => around.includes(check.node) || frames.some((frame) => placeOf(frame)?.site === check),
  );
  const isDeliberate =
    checks.some((check) => expectsError(check) || mentionsFailure(check)) ||
    failure.reads.some((read) => isInspection(placeOf(userFramesOf(read)[0]), site, checks)) ||
    frames.some((frame) =>
      handlersAround(placeOf(frame)).some(
        (handler) => dealsWithError(handler, site, checks) || (isInCheck && reportsBack(handler)),
      ),
    );
  return !isDeliberate;
}

/** Whether the failure took the place of an error that the test expected from the statement before it. */
function standsInForError(site: Site, syntax: Syntax): boolean {
  const steps = stepsUp(site.node);
  const [statement, block] = steps.find(([, parent]) => parent.type === 'BlockStatement' || isFunction(parent)) ?? [];
  const hasPrelude =
    block?.type === 'BlockStatement' &&
    block.body.some((each) => (each as Node).start < (statement?.start ?? 0) && descendantsOf(each).some(isCall));
  const callback = enclosingFunction(site.node);
  const call = callback && callTaking(callback);
  if (isSentinel(site))
    return (hasPrelude && block.parent?.type === 'TryStatement') || (!!call && calleeName(call) === 'then');

  // A bare `rejects` or `throws` accepts any error. A matcher of the user's own may be what is being tested.
  const outer = call && syntax.siteAt(call.start);
  const isCommon =
    site.style === 'assert' || /^(?:toBe|to(?:Strict)?Equal|toHaveLength|equal|eql)$/.test(site.words.at(-1) ?? '');
  return hasPrelude && isCommon && !!outer && expectsError(outer) && outer.operands.length === 1;
}

function mentionsFailure(check: Site): boolean {
  return descendantsOf(check.node).some((node) =>
    node.type === 'StringLiteral'
      ? /^(?:rejected|ERR_ASSERTION|AssertionError)$/.test(node.value)
      : node.type === 'Identifier' && /^(?:\w*AssertionError|Error|reason|rejected)$/.test(node.name),
  );
}

/** Whether a read of the error's message is part of a check, directly or through a variable. */
function isInspection(read: Place | undefined, failing: Site, checks: readonly Site[]): boolean {
  if (!read || read.site === failing) return false;
  if (read.site) return true;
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
function handlersAround(place: Place | undefined): Node[] {
  if (!place) return [];
  return stepsUp(place.node).flatMap(([child, parent]): Node[] => {
    if (parent.type === 'TryStatement') return parent.block === child && parent.handler ? [parent.handler as Node] : [];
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
    ...(isFunction(handler) ? [handler.body] : []),
  ];
  const isOwnFunction =
    handler.type === 'CatchClause' && enclosingFunction(handler) === enclosingFunction(failing.node);
  const isUsed = handler.type === 'CatchClause' || variableHolding(handler) !== undefined;
  return (
    isUsed &&
    results.some(
      (result) =>
        isOwnFunction ||
        result.type === 'BooleanLiteral' ||
        (result.type === 'Identifier' && parameters.includes(result.name)),
    )
  );
}
