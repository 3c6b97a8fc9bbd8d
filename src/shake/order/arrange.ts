// Which tests of a file a round runs, how often, and in which order.
import { loadNatively } from '../../node/index.js';
import { Array } from '../../platform/builtins.js';
import { currentPlan } from '../plan.js';
import { roundPolicy } from '../round-policy.js';
import type { DeclaredTest } from '../test-ids.js';

/** How to read a runner's tree of suites and tests. */
export interface TestTree<Node> {
  /** The lists of what a suite has, which are changed in place. A test has none. */
  listsIn(node: Node): readonly Node[][];
  /** `undefined` for a test that the guard does not follow. */
  testAt(node: Node): DeclaredTest | undefined;
}

/** For a host to call before the tests under `root` run. A test that is to be repeated is then in its list many times. */
export function arrangeTests<Node>(root: Node, tree: TestTree<Node>): void {
  const arrange = (node: Node): number => {
    const lists = tree.listsIn(node);
    const test = lists.length === 0 ? tree.testAt(node) : undefined;
    if (lists.length === 0) return test ? shakeWorker().timesToRun(test, true) : 1;
    for (const list of lists) {
      const kept = list.splice(0).flatMap((child) => Array.from({ length: arrange(child) }, () => child));
      for (const child of isRoundReversed() ? kept.reverse() : kept) list.push(child);
    }
    return Number(lists.some((list) => list.length > 0));
  };
  if (roundPolicy()) arrange(root);
}

/** These two are for a runner whose tree cannot be changed. Ask of each test in the order in which they are written. */
export function isInRound(test: DeclaredTest): boolean {
  return shakeWorker().timesToRun(test, false) > 0;
}

export function isRoundReversed(): boolean {
  return currentPlan().setting?.isReversed === true;
}

/** Only a round loads it. */
export function shakeWorker(): typeof import('../worker.js') {
  return loadNatively('shake/worker');
}
