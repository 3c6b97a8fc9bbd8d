import { Set } from '../../../platform/builtins.js';
import { isObserved } from '../../observers/sites.js';
import {
  ancestorsOf,
  calleeName,
  chainFrom,
  enclosingFunction,
  isFunction,
  isLoop,
  type Node,
  variablesChangedIn,
  variablesIn,
} from '../../source/nodes.js';
import { isSentinel, isUnfinished, type Site } from '../../source/sites.js';
import { contains } from '../../source/source-file.js';
import type { Syntax } from '../../source/syntax.js';
import type { TestSource } from '../../source/test-source.js';
import { isExcused } from './excuses.js';

/** Whether the test, if it passes, has run all its assertions, so that nothing has to be asked of each. */
export function runsStraight(test: TestSource, realm: object): boolean {
  const isPlain = (site: Site): boolean =>
    !obstacleOf(site, test) && !isUnfinished(site) && isObserved(site, test.syntax, realm);
  return test.sites.every(isPlain) && !test.calls.some((call) => /^(?:every|some|then|catch)$/.test(calleeName(call)));
}

/** The assertions of `test` that never ran and have no excuse. */
export function unreachedSites(test: TestSource, realm: object): Site[] {
  const { syntax, sites } = test;
  // Most tests have no site that anything could keep from running, and then none has to be mapped to the source.
  if (!sites.some((site) => obstacleOf(site, test))) return [];
  const ran = sites.filter((site) => syntax.hasRun(site));
  const missed = sites.filter((site) => !syntax.hasRun(site) && !isExcused(site, test, ran));
  // A site directly in a body that ran to its end has run. If we did not see it, we are blind to its library.
  const unseen = new Set(missed.filter((site) => !obstacleOf(site, test)).map(({ root }) => root));
  return missed.filter((site) => !unseen.has(site.root) && isObserved(site, syntax, realm));
}

/**
 * The callbacks of a dropped `then` that are part of a check, although no assertion is missed in them: they compare
 * constants, which passes for a tripwire, or record a result that only a hook or another test looks at.
 */
export function droppedSteps({ syntax, sites, body, calls }: TestSource): Node[] {
  const isCheckedIn = (checks: readonly Site[], name: string): boolean =>
    checks.some((site) => variablesIn(site.node).includes(name));
  const isForOthers = (name: string, user: Node): boolean => {
    const declaration = syntax.bindings.resolve(name, user);
    const isOuter = declaration !== undefined && !contains(body, declaration.start);
    return isOuter && !isCheckedIn(sites, name) && isCheckedIn(syntax.sites, name);
  };
  const dropped = calls.filter(
    (call) => calleeName(call) === 'then' && chainFrom(call).parent?.type === 'ExpressionStatement',
  );
  return dropped
    .flatMap((call) => call.arguments.filter(isFunction))
    .filter((node) => {
      const own = sites.filter((site) => enclosingFunction(site.node) === node);
      if (own.length > 0) return own.some((site) => isUnrunComparison(site, syntax));
      const mayEndTest = body.params.some(
        (each) => each.type === 'Identifier' && variablesIn(node).includes(each.name),
      );
      const isAwaited = mayEndTest || enclosingFunction(node) !== body;
      return !isAwaited && variablesChangedIn(node).some((name) => isForOthers(name, node));
    });
}

/** Whether `site` compares constants and has not run. Unlike `fail()`, that may be a check as well as a tripwire. */
export function isUnrunComparison(site: Site, syntax: Syntax): boolean {
  return isSentinel(site) && site.operands.length > 1 && site.words[0] !== 'fail' && !syntax.hasRun(site);
}

/** The innermost construct that can have kept `site` from running. */
export function obstacleOf(site: Site, { body }: TestSource): Node | undefined {
  const around = ancestorsOf(site.node, body).slice(0, -1);
  const inner = around.find(
    (node) => isFunction(node) || isLoop(node) || /^(?:CatchClause|TryStatement|ClassBody)$/.test(node.type),
  );
  // A body that takes `done` can end the test before it gets to its own end.
  const mayStopShort =
    body.generator || (body.async && body.params.some((each) => each.type === 'Identifier' && each.name === 'done'));
  const exits = around.flatMap((node) => (node.type === 'BlockStatement' ? (node.body as Node[]) : []));
  const exit = exits.find(({ type, end }) => type === 'ReturnStatement' && end <= site.start);
  return exit ?? inner ?? (mayStopShort ? body : undefined);
}
