// The runner's side of a round: follows each test, and writes down how it did.
// @build entry
import type { Declaration } from '../guard/declaration.js';
import { isWanted, levelOf, modeOf } from '../guard/levels.js';
import { type TestIdentity, testListeners, type Verdict } from '../guard/test-listener.js';
import { threads } from '../node/builtins.js';
import { mainProcess, natives } from '../node/index.js';
import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { Error, Map, Object, WeakMap, WeakSet } from '../platform/builtins.js';
import { keepNotes, peek, showTime } from '../platform/index.js';
import { type FindingLevel, outsideScope, type ShakeKind, shakeKinds } from '../scope/index.js';
import { chanceWatcher } from './chance/watcher.js';
import { dateWatcher } from './dates/watcher.js';
import { excuseDelays, forgetGrants, hasGrants, isMerelyOverdue } from './delays/time-limits.js';
import { delayWatcher } from './delays/watcher.js';
import { describeFailure } from './failure.js';
import { machineWatcher } from './machine/watcher.js';
import { leftoverWatcher } from './neighbours/watcher.js';
import { orderWatcher } from './order/watcher.js';
import { asOwnWork } from './own-work.js';
import { currentPlan, type FailureSummary, type Observations, type TestResult } from './plan.js';
import { portWatcher } from './ports/watcher.js';
import { results } from './results.js';
import { openTests, ShakenTest } from './shaken-test.js';
import { type DeclaredTest, fileIdOf, forgetNamesakes, testIdOf } from './test-ids.js';
import type { Watcher } from './watcher.js';

const watchers: readonly Watcher[] = [
  delayWatcher,
  machineWatcher,
  dateWatcher,
  chanceWatcher,
  orderWatcher,
  leftoverWatcher,
  portWatcher,
];

const realms = new WeakSet<object>();
const tries = new WeakMap<Declaration, number>();
/** The latest try of each test that has no verdict yet. */
const undecided = new Map<Declaration, ShakenTest>();
const run = { id: '', began: 0, count: 0, canRepeat: false, failed: undefined as string | undefined };
let previous: ShakenTest | undefined;

export function joinRound(realm: typeof globalThis): void {
  if (realms.has(realm)) return;
  realms.add(realm);
  forgetNamesakes();
  Object.assign(run, {
    id: [mainProcess.pid, threads.threadId, run.count++].join(),
    began: natives.date(),
    failed: undefined,
  });
  for (const watcher of watchers) watcher.install(realm);
  if (testListeners.listener) return;
  testListeners.listener = { onOpen, onBody, onVerdict, onTimeLimit: excuseDelays };
  keepNotes();
  mainProcess.on('exit', () => {
    for (const test of undecided.keys())
      onVerdict(test, 'failed', 'The process exited before the test had ended.', false);
  });
}

/** How often the round runs `test`: never, once, or many times if the runner `canRepeat` it. */
export function timesToRun(test: DeclaredTest, canRepeat: boolean): number {
  const { tests, runsOthers } = currentPlan();
  const orders = tests?.[testIdOf(test)];
  run.canRepeat = canRepeat;
  return orders ? ((canRepeat ? orders.variation.repeats : undefined) ?? 1) : Number(!tests || runsOthers === true);
}

function onOpen(identity: TestIdentity, scope: TrackedScope): void {
  const { declaration } = identity;
  const test = new ShakenTest(testIdOf(identity), identity, scope, tries.get(declaration) ?? 0);
  tries.set(declaration, test.earlierTries + 1);
  if (openTests.size === 0) forgetGrants();
  for (const other of openTests.values()) other.neighbours.add(test);
  for (const other of [...openTests.values(), previous]) if (other && other.id !== test.id) test.neighbours.add(other);
  openTests.set(scope, test);
  undecided.set(declaration, test);
  asOwnWork(() => watchers.forEach((watcher) => watcher.open?.(test)));
  const limit = currentPlan().tests?.[test.id]?.limit;
  const timer = identity.hasNoTimeout && limit !== undefined ? limitTime(identity, limit) : undefined;
  scope.cleanUps.push(() => {
    natives.clearTimeout(timer);
    openTests.delete(scope);
    test.close();
    asOwnWork(() => watchers.forEach((watcher) => watcher.close?.(test)));
    previous = test;
  });
}

function onBody(scope: TrackedScope): void {
  const test = openTests.get(scope);
  if (test) asOwnWork(() => watchers.forEach((watcher) => watcher.beginBody?.(test)));
}

function limitTime(test: TestIdentity, limit: number): NodeJS.Timeout {
  const giveUp = (): void => test.interrupt(new Error(`The test had not ended after ${showTime(limit)}.`));
  return asOwnWork(() => outsideScope(() => natives.setTimeout(giveUp, limit).unref()));
}

function onVerdict(declaration: Declaration, verdict: Verdict, error: unknown, wasFailedByGuard: boolean): void {
  const test = undecided.get(declaration);
  undecided.delete(declaration);
  if (!test || test.isInvalid || (verdict !== 'passed' && verdict !== 'failed')) return;
  const isExcused = hasGrants() && isMerelyOverdue(String(peek(error, 'message')));
  const failure = verdict === 'failed' && !isExcused ? asOwnWork(() => describeFailure(error)) : undefined;
  results.append(asOwnWork(() => resultOf(test, failure, wasFailedByGuard)));
  if (verdict === 'failed') run.failed ??= test.id;
  test.neighbours.clear();
}

function resultOf(test: ShakenTest, failure: FailureSummary | undefined, wasFailedByGuard: boolean): TestResult {
  const { id, identity, scope, neighbours, duration } = test;
  const { name, titles, file } = identity;
  const levelFor = (kind: ShakeKind): FindingLevel =>
    !isWanted(kind, scope) ? 'off' : modeOf(scope) === 'observe' ? 'warn' : levelOf(kind, scope);
  return {
    ...(Object.assign({}, ...watchers.map((watcher) => watcher.observe(test))) as Observations),
    test: id,
    file: fileIdOf(identity),
    names: { name, titles, file },
    outermost: test.outermost?.id,
    levels: Object.fromEntries(shakeKinds.map((kind) => [kind, levelFor(kind)])) as TestResult['levels'],
    duration,
    run: { id: run.id, began: run.began, soFar: natives.date() },
    canRepeat: run.canRepeat,
    failure,
    wasFailedByGuard,
    isTainted: (run.failed ?? id) !== id || [...neighbours].some(({ activeDelays }) => activeDelays.length > 0),
  };
}
