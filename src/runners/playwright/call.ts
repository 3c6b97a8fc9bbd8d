import { detach, isUserSite, liveSitesBelow } from '../../node/index.js';
import type { PromiseStatus } from '../../node/work/promises.js';
import type { Callable, CallSite } from '../../platform/index.js';

/**
 * - An `assertion` and a `step` have to be awaited wherever they are.
 * - An `action` may be left to run in the background, and a `wait` may also be kept and not needed.
 * - Any `other` call is wrong only if its promise is taken for its value.
 */
export type CallKind = 'assertion' | 'step' | 'action' | 'wait' | 'other';

/** A call of Playwright's that has given a promise. */
export interface Call {
  readonly kind: CallKind;
  readonly name: string;
  readonly callers: readonly Caller[];
  readonly status: PromiseStatus;
}

/** One of the user's calls that led to a call of Playwright's. */
export interface Caller {
  readonly site: CallSite;
  /** The method of arrays, such as `forEach`, through which it called the function before it. */
  readonly through: string | undefined;
}

const DEPTH = 10;
const ITERATORS = /^(?:forEach|map|flatMap|from|filter|some|every|find(?:Last)?(?:Index)?)$/;

/**
 * The user's calls below `above`, innermost first, as far as each gets the result of the one before. There are none if
 * Playwright or another dependency is the caller.
 */
export function directCallers(above: Callable): Caller[] {
  const callers: Caller[] = [];
  let through: string | undefined;
  for (const site of liveSitesBelow(above, DEPTH)) {
    const builtIn = site.getFileName() || callers.length === 0 ? '' : (site.getFunctionName() ?? '');
    if (ITERATORS.test(builtIn)) through = builtIn;
    else if (site.isAsync() || !isUserSite(site)) break;
    else {
      callers.push({ site: detach(site), through });
      through = undefined;
    }
  }
  return callers;
}
