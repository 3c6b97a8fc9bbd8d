// What a round of `--shake` asks of the process of one test file.
import { process } from '../../node/builtins.js';
import { natives } from '../../node/index.js';
import { openScopes } from '../../node/scope/tracked-scope.js';
import { Map, Object, Promise, WeakSet } from '../../platform/builtins.js';
import { threadSingleton } from '../../platform/index.js';
import { outsideScope } from '../../scope/index.js';
import { type DeclaredTest, isInRound, isRoundReversed, session } from '../session.js';
import { isHook, isSuite, type NodeTest } from './internals.js';
import { isAnyHookRunning } from './timeouts.js';

/** In milliseconds. */
const IDLE_TIME = 500;

const exit = process.exit.bind(process);

/** The launcher has picked its files by now, so `--test-shard` means in a round what it meant in the first run. */
export function exitIfLeftOut(): void {
  const [, file] = process.argv;
  if (process.env['NODE_TEST_CONTEXT'] && file && session.round()?.keeps(file) === false) exit(0);
}

/** A failed test often leaves a server open, and node:test would wait for that for ever. */
export function exitOnceIdle(): void {
  if (!session.round()) return;
  const lookLater = (wasIdle: boolean): object =>
    natives
      .setTimeout(() => {
        const isIdle = openScopes.size === 0 && !isAnyHookRunning();
        if (isIdle && wasIdle) exit(1);
        lookLater(isIdle);
      }, IDLE_TIME)
      .unref();
  threadSingleton('exit-once-idle', () => outsideScope(() => lookLater(false)));
}

/** The tests that the round leaves out. */
const leftOut = new WeakSet<NodeTest>();
/** By parent: the starts that wait to be made in reverse. */
const putOff = new Map<NodeTest, (() => void)[]>();

/**
 * node:test reports its tests by their numbers, and starts each as it is added. So those that a round leaves out are
 * skipped, and in reverse each waits for the rest of its turn.
 */
export function arrangeStarts(prototype: NodeTest, declared: (test: NodeTest) => DeclaredTest | undefined): void {
  const { start } = prototype;
  const choose = (test: NodeTest): void => {
    const known = isSuite(test) ? undefined : declared(test);
    if (known && !isInRound(known)) leftOut.add(test);
    test.subtests.forEach(choose);
  };
  prototype.start = function (this: NodeTest, ...args) {
    const { parent } = this;
    // A subtest goes with its test.
    if (!parent || isHook(this) || !isOnlyInSuites(this)) return start.apply(this, args);
    choose(this);
    if (leftOut.has(this)) Object.assign(this, { skipped: true, fn() {} });
    if (!isRoundReversed()) return start.apply(this, args);
    return new Promise((resolve) => {
      const waiting = putOff.get(parent) ?? [];
      putOff.set(parent, waiting);
      if (waiting.unshift(() => resolve(start.apply(this, args))) === 1)
        outsideScope(() => natives.setImmediate(() => waiting.splice(0).forEach((begin) => begin())));
    });
  };
}

function isOnlyInSuites({ parent }: NodeTest): boolean {
  return !parent?.parent || (isSuite(parent) && isOnlyInSuites(parent));
}
