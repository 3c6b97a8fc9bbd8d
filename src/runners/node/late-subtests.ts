// Before Node 24, a subtest fails if it has not ended with its parent. A hold must not decide that, either way.
import { toPath } from '../../node/index.js';
import { Promise, WeakMap, WeakSet } from '../../platform/builtins.js';
import { frameAt, threadSingleton } from '../../platform/index.js';
import { type GuardedTest, plainTimeOfHeldCallback, reportFinding } from '../session.js';
import type { NodeTest } from './internals.js';

const state = threadSingleton('late-subtests', () => ({
  runs: new WeakMap<NodeTest, Promise<void>>(),
  /** Those that had not returned when their parent began to wait for a sibling. */
  behind: new WeakSet<NodeTest>(),
}));

export function noteSubtestRun(subtest: NodeTest, run: Promise<void>): void {
  state.runs.set(subtest, run);
}

/** The wait for the subtests that have returned in time and are only being held, if there are any. */
export function endOfHeldSubtests(
  { subtests }: NodeTest,
  isHeld: (subtest: NodeTest) => boolean,
): Promise<unknown> | undefined {
  const held = subtests.filter(isHeld);
  if (held.length === 0) return undefined;
  for (const subtest of subtests) if (!isHeld(subtest)) state.behind.add(subtest);
  return Promise.all(held.flatMap((subtest) => state.runs.get(subtest) ?? []));
}

/** For a subtest whose body has just passed. */
export function warnIfLate(subtest: NodeTest, parent: GuardedTest | undefined): void {
  if (!parent?.scope.bodyEnded || (plainTimeOfHeldCallback() === undefined && !state.behind.has(subtest))) return;
  const { name, loc } = subtest;
  reportFinding(
    {
      kind: 'late-failure',
      isWarning: true,
      isNeverKnown: true,
      problem:
        `The subtest "${name}" ended after its parent had returned, while the guard waited. ` +
        'Without that wait, node:test may fail it for coming too late.',
      frames: loc ? [frameAt({ ...loc, file: toPath(loc.file) })] : [],
      fix: 'make the parent wait for the subtest: await it, and whatever leads to it.',
    },
    parent,
  );
}
