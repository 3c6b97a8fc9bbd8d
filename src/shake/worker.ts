// The runner's side of a round: follows each test, and writes down how it did.
// @build entry
import { type Declaration, locationsOf } from '../guard/declaration.js';
import { type TestIdentity, testListeners, type Verdict } from '../guard/test-listener.js';
import { JsonLines, mainProcess, natives } from '../node/index.js';
import type { TrackedScope } from '../node/scope/tracked-scope.js';
import { Error, Map, Set, WeakMap } from '../platform/builtins.js';
import { keepNotes, peek, showTime } from '../platform/index.js';
import { outsideScope } from '../scope/index.js';
import { describeFailure } from './failure.js';
import { asOwnWork } from './own-work.js';
import { watchPlaces } from './places/index.js';
import { currentPlan, idOf, portablePath, type TestResult } from './plan.js';
import { openTests, ShakenTest } from './shaken-test.js';
import { excuseDelays, forgetGrants, isMerelyOverdue } from './time-limits.js';

const results = new JsonLines<TestResult>(currentPlan().resultFile);
const ids = new WeakMap<Declaration, string>();
const namesakes = new Map<string, number>();
/** The latest try of each test that has no verdict yet. */
const undecided = new Map<Declaration, ShakenTest>();
/** The tests of this thread that have failed under a delay, and may have left anything behind. */
const failedUnderDelay = new Set<string>();
let previous: ShakenTest | undefined;

export function joinRound(): void {
  if (testListeners.listener) return;
  testListeners.listener = { onOpen, onVerdict, onTimeLimit: excuseDelays };
  keepNotes();
  watchPlaces();
  mainProcess.on('exit', () => {
    for (const test of undecided.keys()) onVerdict(test, 'failed', 'The process exited before the test had ended.');
  });
}

function onOpen(identity: TestIdentity, scope: TrackedScope): void {
  const id = ids.get(identity.declaration) ?? newId(identity);
  const { delays = [], limit } = currentPlan().tests[id] ?? {};
  if (openTests.size === 0) forgetGrants();
  const test = new ShakenTest(id, identity, scope, delays);
  for (const other of openTests.values()) other.neighbours.add(test);
  for (const other of [...openTests.values(), previous]) if (other && other.id !== id) test.neighbours.add(other);
  openTests.set(scope, test);
  undecided.set(identity.declaration, test);
  const timer = identity.hasNoTimeout && limit !== undefined ? limitTime(identity, limit) : undefined;
  scope.cleanUps.push(() => {
    natives.clearTimeout(timer);
    openTests.delete(scope);
    test.close();
    previous = test;
  });
}

function newId({ name, file, mainScript = file, declaration }: TestIdentity): string {
  const key = [portablePath(mainScript ?? ''), locationsOf(declaration)[0]?.line, name].join();
  const count = namesakes.get(key) ?? 0;
  namesakes.set(key, count + 1);
  // Two hashes, since a large suite would have twins with one.
  const id = idOf(`${key},${count}`) + idOf(`${count},${key}`);
  ids.set(declaration, id);
  return id;
}

function limitTime(test: TestIdentity, limit: number): NodeJS.Timeout {
  const giveUp = (): void => test.interrupt(new Error(`The test had not ended after ${showTime(limit)}.`));
  return asOwnWork(() => outsideScope(() => natives.setTimeout(giveUp, limit).unref()));
}

function onVerdict(declaration: Declaration, verdict: Verdict, error: unknown): void {
  const test = undecided.get(declaration);
  undecided.delete(declaration);
  if (!test || test.isInvalid || (verdict !== 'passed' && verdict !== 'failed')) return;
  const isExcused = test.activeDelays.length > 0 && isMerelyOverdue(String(peek(error, 'message')));
  const failure = verdict === 'failed' && !isExcused ? asOwnWork(() => describeFailure(error)) : undefined;
  const neighbours = [...test.neighbours].filter(({ activeDelays }) => activeDelays.length > 0).map(({ id }) => id);
  results.append(asOwnWork(() => test.result(failure, [...new Set([...failedUnderDelay, ...neighbours])])));
  if (verdict === 'failed' && test.activeDelays.length > 0) failedUnderDelay.add(test.id);
  test.neighbours.clear();
}
