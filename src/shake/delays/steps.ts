// Whose places the running code visits: a test's, or those of a hook that prepares a suite. A hook's places count as those
// of the test that comes next.
import type { HookRun } from '../../guard/hangs/hook-run.js';
import { workOwner } from '../../node/scope/tracked-scope.js';
import type { Owner } from '../../node/work/work.js';
import { Map, Object, WeakMap } from '../../platform/builtins.js';
import { peek } from '../../platform/index.js';
import { asOwnWork, isOwnWork } from '../own-work.js';
import { type AppliedDelay, currentPlan } from '../plan.js';
import { expectNotToRun } from '../results.js';
import { type ActiveDelay, locationsAt, ShakenStep } from '../shaken-step.js';
import { openTests, type ShakenTest, testAtWork } from '../shaken-test.js';

const upcoming = new Map<HookRun, ShakenStep>();
const hooksByTest = new WeakMap<ShakenTest, readonly ShakenStep[]>();

export function stepAtWork(): ShakenStep | undefined {
  if (openTests.size > 0 || isOwnWork()) return testAtWork();
  const hook = suiteSetUpOf(workOwner());
  if (hook && !upcoming.has(hook)) upcoming.set(hook, stepOf(hook));
  return hook && upcoming.get(hook);
}

function suiteSetUpOf(owner: Owner | undefined): HookRun | undefined {
  return peek(owner, 'preparesSuite') === true && owner?.isOpen ? (owner as HookRun) : undefined;
}

/** It is not yet known which test comes next, but a spot's id has the hook's lines in it. */
function stepOf(hook: HookRun): ShakenStep {
  const delays = Object.values(currentPlan().tests ?? {}).flatMap((orders) => orders?.variation.delays ?? []);
  const step = new ShakenStep(hook, [], hook.work.scripts, delays);
  step.isHook = true;
  step.onDelay = (active) =>
    asOwnWork(() =>
      expectNotToRun(({ delays }) => delays?.includes(active.delay) === true, { applied: [describeDelay(active)] }),
    );
  return step;
}

export function adoptHooks(test: ShakenTest): void {
  hooksByTest.set(test, [...upcoming.values()]);
  upcoming.clear();
}

export function stepsOf(test: ShakenTest): ShakenStep[] {
  return [...(hooksByTest.get(test) ?? []), test];
}

export function describeDelay({
  point,
  time,
  step,
  overtakenBy,
  wasJoined,
  outlastedBody,
  isOver,
}: ActiveDelay): AppliedDelay {
  const { lateness, noun, isRare, sites, shownSites = sites } = point;
  const [location] = locationsAt(overtakenBy ? [overtakenBy.site] : []);
  return {
    lateness,
    noun,
    time,
    wasJoined,
    isRare,
    outlastedBody: outlastedBody || !isOver,
    lines: step.linesOf(shownSites),
    overtakenBy: overtakenBy && location && { time: overtakenBy.time, location },
  };
}
