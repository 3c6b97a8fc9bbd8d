import { frameAt } from '../../../platform/index.js';
import {
  ancestorsOf,
  calleeName,
  callTaking,
  descendantsOf,
  isCall,
  isFunction,
  isLoop,
  type Node,
  stepsUp,
} from '../../source/nodes.js';
import { isUnfinished, type Site } from '../../source/sites.js';
import type { TestSource } from '../../source/test-source.js';
import type { Finding } from '../finding.js';
import { conditionsOn } from './excuses.js';
import { obstacleOf } from './finding.js';

const WAIT_FOR_CALL = 'wait for the call with a Waiter, or assert that it happens with expectCall().';

/** A `try` is not to blame if nothing shows that the function or the loop around it was entered. */
function blockerOf(site: Site, test: TestSource): Node | undefined {
  const inner = obstacleOf(site, test);
  if (inner?.type !== 'TryStatement') return inner;
  const around = ancestorsOf(inner, test.body).slice(0, -1);
  const outer = around.find((node) => isFunction(node) || isLoop(node) || node.type === 'CatchClause');
  const wasEntered =
    outer && test.sites.some((other) => ancestorsOf(other.node).includes(outer) && test.syntax.hasRun(other));
  return outer && !wasEntered ? outer : inner;
}

/** Why a site has not run, and what to do about it. It says no more than the source and the record show. */
function explain(site: Site, test: TestSource): [reason: string, fix: string] {
  const obstacle = blockerOf(site, test);
  const call = obstacle && callTaking(obstacle);
  const callee = call ? calleeName(call) : '';
  if (obstacle?.type === 'ReturnStatement') return ['it comes after a return', 'await in place of that return.'];
  if (obstacle?.type === 'TryStatement')
    return ['an error before it was caught', 'remove the try, so that the error fails the test.'];
  const steps = stepsUp(site.node, obstacle);
  if (steps.some(([child, parent]) => conditionsOn(child, parent).length > 0)) {
    return ['it stands behind a condition that never held', 'assert that the condition holds, in place of testing it.'];
  }
  const code = obstacle && isLoop(obstacle) ? obstacle.body : obstacle;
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
      count: sites.length,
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
