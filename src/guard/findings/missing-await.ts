import { Set } from '../../platform/builtins.js';
import { frameAt, tracedFrames } from '../../platform/index.js';
import type { TestRecord } from '../observers/recorder.js';
import { calleeName, isCall, type Node, variableOf, variablesIn } from '../source/nodes.js';
import { awaitsSubject, isNegative, passesAnyPromise, type Site } from '../source/sites.js';
import type { TestSource } from '../source/test-source.js';
import { awaitInsideFix } from './advice.js';
import type { Finding } from './finding.js';

export { missingAwait } from '../../scope/finding.js';

/** The findings for promises that the test checked in place of their values, in a way that any promise passes. */
export function checkedPromiseFindings(checked: TestRecord['checkedPromises'], test: TestSource): Finding[] {
  const { syntax } = test;
  // A test that speaks of promises is about the promise itself.
  if (/promise|thenable|pending/i.test(syntax.file.textOf({ start: test.registration.start, end: test.body.start })))
    return [];
  const sites = checked.flatMap(({ status, trace }) => {
    const [frame] = status.isFollowed ? [] : tracedFrames(trace);
    const site =
      frame && syntax.file.contains(test.body, frame) ? syntax.siteAt(syntax.file.offsetOf(frame)) : undefined;
    return site && passesAnyPromise(site) && isResultOfCall(site, test) ? [site] : [];
  });
  return [...new Set(sites)].map((site) => ({
    kind: 'missing-await',
    problem: /Snapshot$/.test(site.words.join())
      ? 'This is a snapshot of a promise, which looks the same whatever its value. Nothing looks at that.'
      : isNegative(site)
        ? 'This assertion checks a promise, which passes it whatever its value. Nothing looks at that.'
        : 'This assertion checks a promise, which is always there and truthy. Nothing looks at its value.',
    frames: [frameAt(syntax.file.locationOf(site.start))],
    fix: awaitInsideFix(site, syntax),
  }));
}

/** Whether the subject is a fresh result, rather than a promise that is stored, shared or examined further. */
function isResultOfCall(site: Site, test: TestSource): boolean {
  const [subject] = site.operands;
  if (!subject || /promise|pending/i.test(test.syntax.file.textOf(subject))) return false;
  if (isCall(subject)) return true;
  if (subject.type !== 'Identifier') return false;
  const declaration = test.syntax.bindings.resolve(subject.name, subject);
  const mentions = (node: Node): number => variablesIn(node).filter((name) => name === subject.name).length;
  const checked = test.sites.filter(passesAnyPromise).reduce((sum, other) => sum + mentions(other.node), 0);
  return declaration?.type === 'VariableDeclarator' && isCall(declaration.init) && mentions(test.body) === checked + 1;
}

/** The findings for `every` and `some` over an async predicate, whose answer an assertion takes at its word. */
export function asyncPredicateFindings(test: TestSource): Finding[] {
  const { syntax } = test;
  return test.calls.flatMap((node): Finding[] => {
    if (!/^(?:every|some)$/.test(calleeName(node)) || node.parent?.type === 'AwaitExpression') return [];
    const holder = node.parent?.type === 'VariableDeclarator' ? variableOf(node) : undefined;
    const isAnswer = (operand: Node): boolean =>
      operand === node || (operand.type === 'Identifier' && operand.name === holder);
    const check = test.sites.find((site) => site.operands.some(isAnswer) && syntax.hasRun(site));
    if (!check || awaitsSubject(check) || !isAsync(node.arguments[0], test)) return [];
    return [
      {
        kind: 'missing-await',
        problem: `${calleeName(node)}() is given an async predicate, and takes each promise for a yes whatever its value.`,
        frames: [frameAt(syntax.file.locationOf(node.start))],
        fix: 'await the answers first: const answers = await Promise.all(items.map(predicate)).',
      },
    ];
  });
}

/** Whether `node` is an async function of this file, or an arrow that only calls one. */
function isAsync(node: Node | undefined, test: TestSource, depth = 0): boolean {
  const fn = depth > 4 ? undefined : test.syntax.bindings.functionOf(node);
  return !!fn && (fn.async || (isCall(fn.body) && isAsync(fn.body.callee, test, depth + 1)));
}
