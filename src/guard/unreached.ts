import { peek } from '../scope/kinds.js';
import { frameAt } from '../scope/traces.js';
import { isExcused } from './excuses.js';
import type { Finding } from './finding.js';
import { observed } from './observers/observed.js';
import { ancestorsOf, calleeName, callTaking, isCall, isFunction, isLoop, type Node } from './source/nodes.js';
import { isUnfinished, type Site } from './source/sites.js';
import type { Syntax } from './source/syntax.js';
import type { TestSource } from './source/test-source.js';

/** The assertions of `test` that never ran and have no excuse. */
export function unreachedSites(test: TestSource, realm: object): Site[] {
  const { syntax, sites } = test;
  const ran = sites.filter((site) => syntax.hasRun(site));
  const missed = sites.filter((site) => !syntax.hasRun(site) && !isExcused(site, test, ran));
  if (missed.length === 0 || test.hasPlan || test.mayHaveUnseenSiblings) return [];
  // A site directly in a body that ran to its end has run. If we did not see it, we are blind to its library.
  const unseen = new Set(missed.filter((site) => !obstacleOf(site, test)).map(({ root }) => root));
  return missed.filter((site) => !unseen.has(site.root) && isObserved(site, syntax, realm));
}

/** Whether we would have seen this site run. An `expect` may come from any library. */
export function isObserved({ root, module }: Site, syntax: Syntax, realm: object): boolean {
  if (module !== undefined && observed.modules.has(module)) return true;
  if (root === '.should' && observed.modules.has('chai') && /\bshould\(\)|register-should/.test(syntax.file.text))
    return true;
  if (
    root.endsWith('.assert') &&
    module === undefined &&
    observed.modules.has('node:test') &&
    syntax.file.text.includes('node:test')
  ) {
    return syntax.bindings.declarationsOf(root.split('.')[0] ?? '').every(isFunction);
  }
  const isGlobal = syntax.bindings.declarationsOf(root).length === 0;
  if (isGlobal && observed.functions.has(peek(realm, root) as object)) return true;
  return syntax.sites.some((other) => other.root === root && syntax.hasRun(other));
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

/** Why a site may not have run, and what to do about it. */
function explain(obstacle: Node | undefined): [reason: string, fix: string] {
  const call = obstacle && callTaking(obstacle);
  const callee = call ? calleeName(call) : '';
  if (obstacle?.type === 'CatchClause' || callee === 'catch') {
    return [
      'nothing was thrown into its catch',
      'assert that the call fails, with recoverToExceptionIf() or your `rejects` or `throws`.',
    ];
  }
  if (obstacle?.type === 'ReturnStatement') return ['it comes after a return', 'await in place of that return.'];
  if (obstacle?.type === 'TryStatement')
    return ['an error before it was caught', 'remove the try, so that the error fails the test.'];
  if ((obstacle && isLoop(obstacle)) || /^(?:forEach|map)$/.test(callee)) {
    return ['its loop had nothing to run over', 'check why the list is empty, and assert on its length first.'];
  }
  if (isFunction(obstacle) && obstacle.generator)
    return ['nothing ran its generator', 'write an async function, with await for yield.'];
  if (/^set(?:Timeout|Interval|Immediate)$/.test(callee)) {
    return [
      'its timer never got there',
      'await the timer, advance the fake clock far enough, or use withVirtualTime().',
    ];
  }
  if (callee === 'then')
    return ['its promise never fulfilled', 'await the promise, with futureValue() to get a timeout.'];
  return [
    'its function was never called',
    'wait for the call with a Waiter, or assert that it happens with expectCall().',
  ];
}

/** One finding for the first of `sites`, which lists the others. */
export function unreachedFinding(sites: readonly Site[], test: TestSource): Finding[] {
  const [first, ...others] = sites.map((site) => test.syntax.file.locationOf(site.start));
  if (!first || !sites[0]) return [];
  const [reason, fix] = explain(obstacleOf(sites[0], test));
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
