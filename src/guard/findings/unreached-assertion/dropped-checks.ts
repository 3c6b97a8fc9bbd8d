import { currentScope, type TrackedScope } from '../../../node/scope/tracked-scope.js';
import { type PromiseStatus, PromiseWatch } from '../../../node/work/promises.js';
import { Map } from '../../../platform/builtins.js';
import { frameAt, type Location, tracedFrames } from '../../../platform/index.js';
import { libraries } from '../../observers/libraries.js';
import { observeZonePromises } from '../../observers/zone.js';
import { calleeName, type Node } from '../../source/nodes.js';
import type { Range } from '../../source/source-file.js';
import type { TestSource } from '../../source/test-source.js';
import type { Finding } from '../finding.js';

/** The words with which an assertion waits for a promise. */
const ASYNC_CHECK = /^(?:resolves|rejects|doesNotReject|eventually|become|fulfilled|rejected(?:With)?)$/;

/** Capturing a stack is slow, so only so many of a test's promises are traced. */
const PROMISE_BUDGET = 5000;

/** A statement that starts a check and drops its promise, and what to say if that has not settled when the test ends. */
type DroppedCheck = Range & Omit<Finding, 'frames'>;

/** The checks that wait for a promise and that the test does not wait for: `expect(saved).resolves.toBe(1);`. */
export function droppedChecksIn({ sites, calls, syntax }: TestSource): DroppedCheck[] {
  const isDropped = (node: Node): boolean => node.parent?.type === 'ExpressionStatement';
  const assertions = sites.filter(({ node, words }) => isDropped(node) && words.some((word) => ASYNC_CHECK.test(word)));
  const waits = calls.filter(
    (call) => isDropped(call) && libraries.some((each) => each.isWait?.(call, syntax.bindings)),
  );
  return [
    ...assertions.map(({ start, end }): DroppedCheck => ({
      start,
      end,
      kind: 'unreached-assertion',
      problem: 'This assertion never ran: nothing waited for it, and its promise had not settled when the test ended.',
      fix: 'await it. Under fake timers, advance them first.',
    })),
    ...waits.map((call): DroppedCheck => ({
      start: call.start,
      end: call.callee.end + 1,
      kind: 'missing-await',
      problem: `Nothing waited for this ${calleeName(call)}(), and it had not succeeded when the test ended.`,
      fix: 'await it.',
    })),
  ];
}

/** Follows those checks. Such a one has started, but checks nothing until its promise settles. */
export class DroppedChecks {
  readonly #checks: readonly DroppedCheck[];
  readonly #watch: PromiseWatch;
  /** The promises that each check has made, among the traced that have been read. */
  readonly #promises = new Map<DroppedCheck, PromiseStatus[]>();
  #read = 0;

  constructor(scope: TrackedScope, checks: readonly DroppedCheck[], realm: object) {
    observeZonePromises(realm);
    this.#checks = checks;
    this.#watch = new PromiseWatch(PROMISE_BUDGET, 10, () => currentScope() === scope && !scope.bodyEnded);
  }

  findings(test: TestSource): Finding[] {
    const { file } = test.syntax;
    return this.#unsettled(test).map(({ start, kind, problem, fix }) => ({
      kind,
      problem,
      fix,
      frames: [frameAt(file.locationOf(start))],
    }));
  }

  /** Where the checks are whose promises have yet to settle. */
  unsettledPlaces(test: TestSource): Location[] {
    return this.#unsettled(test).map(({ start }) => test.syntax.file.locationOf(start));
  }

  #unsettled({ syntax: { file } }: TestSource): DroppedCheck[] {
    const { traced } = this.#watch;
    // Once the budget is spent, the last promise that we know of a check need not be its result.
    if (traced.length >= PROMISE_BUDGET) return [];
    for (const { trace, status } of traced.slice(this.#read)) {
      const [frame] = tracedFrames(trace);
      const check = frame && this.#checks.findLast((each) => file.contains(each, frame));
      // An assertion's result is its last promise, after those of its subject. A wait's may be any.
      const earlier = check?.kind === 'missing-await' ? this.#promises.get(check) : undefined;
      if (check) this.#promises.set(check, [...(earlier ?? []), status]);
    }
    this.#read = traced.length;
    return this.#checks.filter((check) => this.#promises.get(check)?.some(({ hasSettled }) => !hasSettled));
  }

  close(): void {
    this.#watch.stop();
  }
}
