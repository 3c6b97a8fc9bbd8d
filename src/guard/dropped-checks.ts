import v8 from 'node:v8';
import { currentScope } from '../scope/context.js';
import { isPendingPromise } from '../scope/kinds.js';
import type { Scope } from '../scope/scope.js';
import { captureTrace, frameAt, type Trace, userFramesOf } from '../scope/traces.js';
import type { Finding } from './finding.js';
import type { Site } from './source/sites.js';
import type { TestSource } from './source/test-source.js';
import { ASYNC_CHECK } from './source/vocabulary.js';

/** Stacks are dear, so only so many of a test's promises are traced. */
const PROMISE_BUDGET = 200;

/**
 * Follows the assertions that wait for a promise and that the test does not wait for: `expect(saved).resolves.toBe(1);`.
 * Such a one has started, but checks nothing until its promise settles.
 */
export class DroppedChecks {
  readonly #promises: { readonly promise: object; readonly trace: Trace }[] = [];
  readonly #stopHook: () => void;

  constructor(scope: Scope) {
    const onPromise = (promise: object): void => {
      if (currentScope() !== scope || scope.bodyEnded || this.#promises.length >= PROMISE_BUDGET) return;
      this.#promises.push({ promise, trace: captureTrace(onPromise, 10) });
    };
    this.#stopHook = v8.promiseHooks.onInit(onPromise) as () => void;
  }

  findings(test: TestSource): Finding[] {
    // Once the budget is spent, the last promise that we know of a site need not be its result.
    if (this.#promises.length >= PROMISE_BUDGET) return [];
    const { file } = test.syntax;
    const isUnsettled = (site: Site): boolean => {
      const isFromSite = (trace: Trace): boolean =>
        userFramesOf(trace).some((frame, at) => at === 0 && file.holds(site, frame));
      const result = this.#promises.findLast(({ trace }) => isFromSite(trace));
      return result !== undefined && isPendingPromise(result.promise);
    };
    return test.sites
      .filter((site) => isDropped(site) && isUnsettled(site))
      .map((site) => ({
        kind: 'unreached-assertion',
        problem:
          'This assertion never ran: nothing waited for it, and its promise had not settled when the test ended.',
        frames: [frameAt(file.locationOf(site.start))],
        fix: 'await it. Under fake timers, advance them first.',
      }));
  }

  close(): void {
    this.#stopHook();
    this.#promises.length = 0;
  }
}

function isDropped({ node, words }: Site): boolean {
  return node.parent?.type === 'ExpressionStatement' && words.some((word) => ASYNC_CHECK.test(word));
}
