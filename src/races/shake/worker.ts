// The runner's side of a round: follows each test, and writes down how it did.
import { type Declaration, placesOf } from '../../guard/declaration.js';
import { following, type TestIdentity, type Verdict } from '../../guard/test-listener.js';
import { Error, Map, Set, WeakMap } from '../../runtime/builtins.js';
import { JsonLines, mainProcess, natives, peek, showTime } from '../../runtime/index.js';
import { outsideScope, type Scope } from '../../scope/scope.js';
import { describeFailure } from './failure.js';
import { asOwnWork } from './own-work.js';
import { watchPlaces } from './places/index.js';
import { currentPlan, idOf, type Outcome, portablePath } from './plan.js';
import { openTests, ShakenTest } from './shaken-test.js';
import { forgetGrants, isMerelyOverdue } from './time-limits.js';

const outcomes = new JsonLines<Outcome>(currentPlan().outcomeFile);
const ids = new WeakMap<Declaration, string>();
const namesakes = new Map<string, number>();
/** The latest try of each test that has no verdict yet. */
const undecided = new Map<Declaration, ShakenTest>();
/** The tests of this thread that have failed under a delay, and may have left anything behind. */
const fallen = new Set<string>();
let previous: ShakenTest | undefined;

export function joinRound(): void {
  if (following.listener) return;
  following.listener = { onOpen, onVerdict };
  watchPlaces();
  mainProcess.on('exit', () => {
    for (const test of undecided.keys()) onVerdict(test, 'failed', 'The process exited before the test had ended.');
  });
}

function onOpen(identity: TestIdentity, scope: Scope): void {
  const id = ids.get(identity.declaration) ?? newId(identity);
  const { delays = [], limit } = currentPlan().tests[id] ?? {};
  if (openTests.size === 0) forgetGrants();
  const test = new ShakenTest(id, identity, scope, delays);
  for (const other of openTests.values()) other.company.add(test);
  for (const other of [...openTests.values(), previous]) if (other && other.id !== id) test.company.add(other);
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

function newId({ name, file, declaration }: TestIdentity): string {
  const key = [portablePath(file ?? ''), placesOf(declaration)[0]?.line, name].join();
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
  if (!test || test.isSpoilt || (verdict !== 'passed' && verdict !== 'failed')) return;
  const isExcused = test.holdings.length > 0 && isMerelyOverdue(String(peek(error, 'message')));
  const failure = verdict === 'failed' && !isExcused ? asOwnWork(() => describeFailure(error)) : undefined;
  const company = [...test.company].filter(({ holdings }) => holdings.length > 0).map(({ id }) => id);
  outcomes.append(asOwnWork(() => test.outcome(failure, [...new Set([...fallen, ...company])])));
  if (verdict === 'failed' && test.holdings.length > 0) fallen.add(test.id);
  test.company.clear();
}
