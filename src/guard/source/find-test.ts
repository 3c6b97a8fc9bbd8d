import { WeakMap } from '../../platform/builtins.js';
import type { CallSite, Location } from '../../platform/index.js';
import { type CallNode, type FunctionNode, isCall, isFunction, type Node } from './nodes.js';
import { parsedAt } from './place.js';
import { locationOf } from './source-file.js';
import { TestSource } from './test-source.js';

/** The same for all the tests that one call registers. */
const tests = new WeakMap<CallNode, TestSource>();

/**
 * Finds a test from the calls that registered it, innermost first. A wrapper or a custom interface only passes the body
 * on, so the test is at the first call that holds assertions, or else at the first that holds a function.
 */
export function findTest(sites: readonly CallSite[]): TestSource | undefined {
  const passed: Location[] = [];
  let first: TestSource | undefined;
  for (const site of sites) {
    const location = locationOf(site);
    const place = parsedAt(location);
    if (!location || !place) continue;
    const [call, body] = registrationAround(place.node) ?? [];
    // A call that has an earlier one inside it is a suite's.
    if (call && body && !passed.some((inner) => place.syntax.file.contains(call, inner))) {
      const test = tests.get(call) ?? new TestSource(place.syntax, call, body);
      tests.set(call, test);
      if (test.sites.length > 0 || (!first && !test.mayBeWrapper)) return test;
      first ??= test;
    }
    passed.push(location);
  }
  return first;
}

/** The function that is given to the call at `location`, such as a hook's. */
export function functionRegisteredAt(location: Location): TestSource | undefined {
  const place = parsedAt(location);
  const found = place && registrationAround(place.node);
  return found && new TestSource(place.syntax, ...found);
}

/** The call at `node` that is given a function, which may be the second of `test.each(rows)(…)`. */
function registrationAround(start: Node): [CallNode, FunctionNode] | undefined {
  for (let node: Node | null | undefined = start; node; node = node.parent) {
    if (isFunction(node) || node.type.endsWith('Statement')) break;
    const body = isCall(node) && bodyGivenTo(node);
    if (body) return [node as CallNode, body];
  }
  return undefined;
}

/** The last function among the arguments, also inside a wrapper such as `withServer(async () => {})`. */
function bodyGivenTo(call: CallNode): FunctionNode | undefined {
  const last = call.arguments.findLast((argument) => isFunction(argument) || isCall(argument));
  return isCall(last) ? bodyGivenTo(last) : last;
}
