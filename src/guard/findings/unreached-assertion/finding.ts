import type { Loop } from '@babel/types';
import { Set } from '../../../runtime/builtins.js';
import { frameAt } from '../../../runtime/frames.js';
import { peek } from '../../../runtime/kinds.js';
import { observed } from '../../observers/observed.js';
import {
  ancestorsOf,
  calleeName,
  callTaking,
  chainFrom,
  descendantsOf,
  enclosingFunction,
  isCall,
  isFunction,
  isLoop,
  type Node,
  stepsUp,
  variablesChangedIn,
  variablesIn,
} from '../../source/nodes.js';
import { isSentinel, isUnfinished, type Site } from '../../source/sites.js';
import { contains } from '../../source/source-file.js';
import type { Syntax } from '../../source/syntax.js';
import type { TestSource } from '../../source/test-source.js';
import type { Finding } from '../finding.js';
import { conditionsOn, isExcused } from './excuses.js';

/** The assertions of `test` that never ran and have no excuse. */
export function unreachedSites(test: TestSource, realm: object): Site[] {
  const { syntax, sites } = test;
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
export function droppedSteps({ syntax, sites, body }: TestSource): Node[] {
  const isCheckedIn = (checks: readonly Site[], name: string): boolean =>
    checks.some((site) => variablesIn(site.node).includes(name));
  const isForOthers = (name: string, user: Node): boolean => {
    const declaration = syntax.bindings.resolve(name, user);
    const isOuter = declaration !== undefined && !contains(body, declaration.start);
    return isOuter && !isCheckedIn(sites, name) && isCheckedIn(syntax.sites, name);
  };
  const isComparison = (site: Site): boolean =>
    isSentinel(site) && site.operands.length > 1 && site.words[0] !== 'fail' && !syntax.hasRun(site);
  return descendantsOf(body).filter((node) => {
    const call = isFunction(node) && callTaking(node);
    if (!call || calleeName(call) !== 'then' || chainFrom(call).parent?.type !== 'ExpressionStatement') return false;
    const own = sites.filter((site) => enclosingFunction(site.node) === node);
    if (own.length > 0) return own.some(isComparison);
    const mayEndTest = body.params.some((each) => each.type === 'Identifier' && variablesIn(node).includes(each.name));
    const isAwaited = mayEndTest || enclosingFunction(call) !== body;
    return !isAwaited && variablesChangedIn(node).some((name) => isForOthers(name, node));
  });
}

/** Whether we would have seen this site run. An `expect` may come from any library. */
export function isObserved({ root, module, node }: Site, syntax: Syntax, realm: object): boolean {
  if (module !== undefined && observed.modules.has(module)) return true;
  if (root === '.should' && observed.modules.has('chai') && /\bshould\(\)|register-should/.test(syntax.file.text))
    return true;
  if (
    root.endsWith('.assert') &&
    module === undefined &&
    observed.modules.has('node:test') &&
    syntax.file.text.includes('node:test')
  ) {
    return isFunction(syntax.bindings.resolve(root.split('.')[0] ?? '', node));
  }
  const isGlobal = !syntax.bindings.resolve(root, node);
  if (isGlobal && observed.functions.has(peek(realm, root) as object)) return true;
  return syntax.sites.some((other) => other.root === root && other.module === module && syntax.hasRun(other));
}

/** The innermost construct that can have kept `site` from running. */
function obstacleOf(site: Site, { body }: TestSource): Node | undefined {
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

const WAIT_FOR_CALL = 'wait for the call with a Waiter, or assert that it happens with expectCall().';

/** Why a site has not run, and what to do about it. It says no more than the source and the record show. */
function explain(site: Site, test: TestSource): [reason: string, fix: string] {
  const obstacle = obstacleOf(site, test);
  const call = obstacle && callTaking(obstacle);
  const callee = call ? calleeName(call) : '';
  if (obstacle?.type === 'ReturnStatement') return ['it comes after a return', 'await in place of that return.'];
  if (obstacle?.type === 'TryStatement')
    return ['an error before it was caught', 'remove the try, so that the error fails the test.'];
  const steps = stepsUp(site.node, obstacle);
  if (steps.some(([child, parent]) => conditionsOn(child, parent).length > 0)) {
    return ['it stands behind a condition that never held', 'assert that the condition holds, in place of testing it.'];
  }
  const code = obstacle && isLoop(obstacle) ? (obstacle as Node<Loop>).body : obstacle;
  const earlier = code ? descendantsOf(code).filter(({ end }) => end <= site.leadStart) : [];
  const hasStarted = test.sites.some((other) => earlier.includes(other.node) && test.syntax.hasRun(other));
  const isGenerator = isFunction(obstacle) && obstacle.generator;
  if (hasStarted || (!isGenerator && earlier.some(({ type }) => type === 'AwaitExpression'))) {
    return [
      'its code did not get this far',
      'make the test wait for that code, and look at what it does before this line.',
    ];
  }
  if (obstacle?.type === 'CatchClause' || callee === 'catch') {
    return [
      'nothing was thrown into its catch',
      'assert that the call fails, with recoverToExceptionIf() or your `rejects` or `throws`.',
    ];
  }
  if ((obstacle && isLoop(obstacle)) || /^(?:forEach|map)$/.test(callee)) {
    return ['its loop had nothing to run over', 'check why the list is empty, and assert on its length first.'];
  }
  if (isGenerator) return ['nothing ran its generator', 'write an async function, with await for yield.'];
  if (/^set(?:Timeout|Interval|Immediate)$/.test(callee)) {
    return [
      'its timer never got there',
      'await the timer, advance the fake clock far enough, or use withVirtualTime().',
    ];
  }
  // A call before the site may have thrown, and the caller may have caught that.
  if (earlier.some((node) => isCall(node) || node.type === 'NewExpression'))
    return ['nothing called its function, or that threw before this line', WAIT_FOR_CALL];
  if (callee === 'then')
    return ['its promise never fulfilled', 'await the promise, with futureValue() to get a timeout.'];
  return ['its function was never called', WAIT_FOR_CALL];
}

/** One finding for the first of `sites`, which lists the others. */
export function unreachedFinding(sites: readonly Site[], test: TestSource): Finding[] {
  const [first, ...others] = sites.map((site) => test.syntax.file.locationOf(site.start));
  if (!first || !sites[0]) return [];
  const [reason, fix] = explain(sites[0], test);
  return [
    {
      kind: 'unreached-assertion',
      problem: `This assertion never ran: ${reason}.`,
      frames: [frameAt(first)],
      related: others.slice(0, 10).map((location) => ['Nor did', location] as const),
      fix: `${fix} If it is meant not to run, call allow('unreached-assertion').`,
    },
  ];
}

/** A finding for each assertion that started and stopped short of its check. */
export function unfinishedFindings({ syntax, sites }: TestSource): Finding[] {
  return sites
    .filter((site) => isUnfinished(site) && syntax.hasRun(site))
    .map((site) => {
      const word = isCall(site.node) ? undefined : site.words.at(-1);
      return {
        kind: 'unreached-assertion',
        problem: `This assertion checks nothing: ${word ? `it stops at .${word}` : 'it has no matcher'}.`,
        frames: [frameAt(syntax.file.locationOf(site.start))],
        fix: word && /^to[A-Z]/.test(word) ? `call the matcher: .${word}().` : 'finish it with a call of a matcher.',
      };
    });
}
