import { frameAt, type Location } from '../../platform/index.js';
import { helpersOf } from '../source/helpers.js';
import { ancestorsOf, calleeName, descendantsOf, isCall, isFunction, isMember, type Node } from '../source/nodes.js';
import { parsedAt } from '../source/place.js';
import { contains } from '../source/source-file.js';
import type { TestSource } from '../source/test-source.js';
import { doneOf } from './advice.js';
import type { Finding } from './finding.js';

/** One finding for the checks at `places`, which passed only after the body of `test` had returned. */
export function lateAssertionFindings(places: readonly Location[], test: TestSource): Finding[] {
  if (places.length === 0) return [];
  const code = [test, ...helpersOf(test)];
  const late = places.flatMap((location) => {
    const place = parsedAt(location);
    const home = code.find(({ syntax, body }) => syntax.file.contains(body, location));
    return place && home && !isLeftToTeardown(place.node, home) ? [{ location, node: place.node, home }] : [];
  });
  // A chain such as `.should.equal` has several places in one line.
  const [first, ...others] = late.filter(
    ({ location: { file, line } }, index) =>
      index === late.findIndex(({ location }) => location.file === file && location.line === line),
  );
  if (!first) return [];
  const call = first.home === test ? undefined : test.syntax.file.locationOf(first.home.registration.start);
  return [
    {
      kind: 'late-assertion',
      problem:
        'This assertion passed, but only after its test had returned. The guard waited for it, and the runner would not have.',
      frames: [first.location, ...(call ? [call] : [])].map((location) => frameAt(location)),
      related: [
        ...(call ? [['The test called the helper at', call] as const] : []),
        ...others.slice(0, 10).map(({ location }) => ['So did', location] as const),
      ],
      fix: fixFor(first.node, first.home, doneOf(test)),
    },
  ];
}

/** Whether the check stands in a clean-up, or in a promise that the test keeps for a hook to await. */
function isLeftToTeardown(node: Node, code: TestSource): boolean {
  return code.isInTeardown({ node }) || [node, ...ancestorsOf(node, code.body)].some((each) => isKept(each, code));
}

/** Whether `value` is handed to something that outlives the body: an outer variable or object, or a helper of the file. */
function isKept(value: Node, code: TestSource): boolean {
  const { body, syntax } = code;
  const { parent } = value;
  const isOuter = (target: Node): boolean => {
    if (isMember(target)) return isOuter(target.object);
    const declaration = target.type === 'Identifier' ? syntax.bindings.resolve(target.name, target) : undefined;
    return target.type === 'ThisExpression' || (declaration !== undefined && !contains(body, declaration.start));
  };
  if (parent?.type === 'AssignmentExpression')
    return parent.right === value && isOuter(parent.left) && !(isFunction(value) && isMember(parent.left));
  if (isCall(parent) && parent.callee !== value && isOuter(parent.callee))
    return (
      /^(?:push|add)$/.test(calleeName(parent)) || (!isFunction(value) && !!syntax.bindings.functionOf(parent.callee))
    );
  if (parent?.type !== 'VariableDeclarator' || parent.init !== value || !isCall(value)) return false;
  const isUse = (each: Node): boolean =>
    each.type === 'Identifier' && syntax.bindings.resolve(each.name, each) === parent;
  return descendantsOf(body).some((each) => isUse(each) && isKept(each, code));
}

function fixFor(node: Node, { body }: TestSource, done: string | undefined): string {
  if (done) return `call ${done}() only after this assertion has run.`;
  const around = ancestorsOf(node, body).slice(0, -1);
  const callees = around.filter(isCall).map(calleeName);
  const functions = around.filter((each) => 'async' in each);
  if (functions.length === 0) return 'make the test wait for this check: await it, and whatever leads to it.';
  if (callees.includes('forEach') && functions.some((each) => each.async))
    return 'forEach does not wait for an async callback. Use for…of, or await Promise.all(items.map(…)).';
  return callees.some((name) => /^(?:then|catch|finally)$/.test(name))
    ? 'await the promise chain that it is in, or return that from the test.'
    : 'make the test wait for the function that it is in, with a Waiter or a promise that the function settles.';
}
