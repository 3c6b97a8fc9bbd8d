import { frameAt, tracedFrames } from '../../../runtime/index.js';
import { currentScope, type Scope } from '../../../scope/scope.js';
import { PromiseWatch, type Sighting } from '../../../work/promises.js';
import type { Site } from '../../source/sites.js';
import type { TestSource } from '../../source/test-source.js';
import type { Finding } from '../finding.js';

/** The words with which an assertion waits for a promise. */
const ASYNC_CHECK = /^(?:resolves|rejects|doesNotReject|eventually|become|fulfilled|rejected(?:With)?)$/;

/** Capturing a stack is slow, so only so many of a test's promises are traced. */
const PROMISE_BUDGET = 200;

/**
 * Follows the assertions that wait for a promise and that the test does not wait for: `expect(saved).resolves.toBe(1);`.
 * Such a one has started, but checks nothing until its promise settles.
 */
export class DroppedChecks {
  readonly #watch: PromiseWatch;

  constructor(scope: Scope) {
    this.#watch = new PromiseWatch(PROMISE_BUDGET, 10, () => currentScope() === scope && !scope.bodyEnded);
  }

  findings(test: TestSource): Finding[] {
    const { sightings } = this.#watch;
    // Once the budget is spent, the last promise that we know of a site need not be its result.
    if (sightings.length >= PROMISE_BUDGET) return [];
    const { file } = test.syntax;
    const isUnsettled = (site: Site): boolean => {
      const isFromSite = ({ trace }: Sighting): boolean =>
        tracedFrames(trace).some((frame, at) => at === 0 && file.holds(site, frame));
      return sightings.findLast(isFromSite)?.fate.hasSettled === false;
    };
    return test.sites
      .filter((site) => isDroppedCheck(site) && isUnsettled(site))
      .map((site) => ({
        kind: 'unreached-assertion',
        problem:
          'This assertion never ran: nothing waited for it, and its promise had not settled when the test ended.',
        frames: [frameAt(file.locationOf(site.start))],
        fix: 'await it. Under fake timers, advance them first.',
      }));
  }

  close(): void {
    this.#watch.stop();
  }
}

export function isDroppedCheck({ node, words }: Site): boolean {
  return node.parent?.type === 'ExpressionStatement' && words.some((word) => ASYNC_CHECK.test(word));
}
