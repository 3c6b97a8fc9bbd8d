// "Await that work" is no help for a line that has an `await`, so the source is asked what is really being dropped.
import type { Location } from '../../../platform/index.js';
import {
  ancestorsOf,
  callAround,
  calleeName,
  type CallNode,
  chainFrom,
  descendantsOf,
  enclosingFunction,
  isFunction,
  type Node,
} from '../../source/nodes.js';
import { parsedAt } from '../../source/place.js';
import { awaitsSubject } from '../../source/sites.js';
import { contains } from '../../source/source-file.js';
import type { TestSource } from '../../source/test-source.js';
import { awaitInsideFix } from '../advice.js';

/** The fix for a promise that was started at `start` and then dropped, if the plain one would not be true of that line. */
export function droppedPromiseFix(start: Location | undefined, test: TestSource | undefined): string | undefined {
  const place = test && start && test.contains(start) ? parsedAt(start) : undefined;
  const call = place && callAround(place.node);
  if (!test || !call || call === test.registration) return undefined;
  const name = calleeName(call);
  const site = test.sites.find(({ operands: [subject] }) => subject && contains(subject, call.start));
  if (site && !awaitsSubject(site) && !isWaitedFor(call) && enclosingFunction(call) === enclosingFunction(site.node))
    return awaitInsideFix(site, test.syntax);
  if (/^(?:forEach|map|flatMap|filter)$/.test(name) && call.arguments.some((each) => isFunction(each) && each.async))
    return `${name}() does not wait for an async callback. Use for…of, or await Promise.all(items.map(…)).`;
  const statement = ancestorsOf(call, test.body).find(({ type }) => /Statement$|Declaration$/.test(type)) ?? call;
  if (!isWaitedFor(call)) return hasAwait(statement) ? `put await before ${name}(…) itself.` : undefined;
  return enclosingFunction(call) === test.body
    ? `the test does wait for ${name}(), so that leaves a promise of its own behind. Await or catch that one there.`
    : 'the test does not wait for the function that this line is in. Await the promise of that function, or return it.';
}

function isWaitedFor(call: CallNode): boolean {
  const chain = chainFrom(call);
  const { parent } = chain;
  return parent?.type === 'AwaitExpression' || parent?.type === 'ReturnStatement' || isFunction(parent);
}

function hasAwait(statement: Node): boolean {
  return descendantsOf(statement).some(({ type }) => type === 'AwaitExpression');
}
