import { detach, isUserSite, liveSitesBelow } from '../../node/index.js';
import type { PromiseStatus } from '../../node/work/promises.js';
import type { Callable, CallSite } from '../../platform/index.js';

/**
 * - An `assertion` and a `step` have to be awaited wherever they are.
 * - An `action` may be left to run in the background, and a `wait` may also be kept and not needed.
 * - A `script` is an action that a page runs before whatever is asked of it next.
 * - A `sleep` is a `new Promise` of the user's, which is a wait if the source shows that only a timer settles it.
 * - Any `other` call is wrong only if its promise is taken for its value.
 */
export type CallKind = 'assertion' | 'step' | 'action' | 'script' | 'wait' | 'sleep' | 'other';

export function mustBeAwaited(kind: CallKind | undefined): boolean {
  return kind === 'assertion' || kind === 'step';
}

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
  /** Tells the function in which it is written from any other. */
  readonly inFunction: string;
  /** The method of arrays, such as `forEach`, through which it called the function before it. */
  readonly through: string | undefined;
}

const DEPTH = 10;
const ITERATORS = /^(?:forEach|map|flatMap|from|filter|some|every|find(?:Last)?(?:Index)?)$/;

/**
 * The user's calls below `above`, innermost first, as far as each gets the result of the one before. There are none if
 * Playwright or another dependency is the caller. The first `skipped` frames are passed over.
 */
export function directCallers(above: Callable, skipped = 0): Caller[] {
  const callers: Caller[] = [];
  let through: string | undefined;
  for (const site of liveSitesBelow(above, DEPTH).slice(skipped)) {
    const builtIn = site.getFileName() || callers.length === 0 ? '' : (site.getFunctionName() ?? '');
    if (ITERATORS.test(builtIn)) through = builtIn;
    else if (site.isAsync() || !isUserSite(site)) break;
    else {
      const inFunction = [site.getEnclosingLineNumber(), site.getEnclosingColumnNumber(), site.getFileName()].join();
      callers.push({ site: detach(site), inFunction, through });
      through = undefined;
    }
  }
  return callers;
}

/** The same for the promise that the hook `above` is told of, if a `new Promise` or a function of the user's is making it. */
export function makersOfPromise(above: Callable): { isConstructed: boolean; callers: Caller[] } | undefined {
  // Node's own frame, which calls each hook, comes first. A short look settles most, which are Playwright's.
  const [first, second] = liveSitesBelow(above, 3).slice(1);
  const isConstructed = first?.getFunctionName() === 'Promise' && !first.getFileName();
  const maker = isConstructed ? second : first;
  return maker && isUserSite(maker)
    ? { isConstructed, callers: directCallers(above, isConstructed ? 2 : 1) }
    : undefined;
}
