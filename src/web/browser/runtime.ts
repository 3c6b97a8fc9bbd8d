// A page has one scope at work at a time. This keeps it so, and refuses what would make two.
import { errorAt, quoteCaller } from '../../platform/index.js';
import { pageRunners } from '../../runners/page-list.js';
import type { TestWatch } from '../../runners/page-facts.js';
import { leaveContext, type Scope } from '../../scope/index.js';
import type { Opening, OpenScope, Runtime } from '../runtime-types.js';
import { currentStack } from '../stacks.js';
import { pageStorage } from './context.js';
import { forwardPage } from './forwarders.js';
import { services } from './runner-services.js';
import { isInOwnTurn } from './turns.js';
import { takeUncaught, watchListeners } from './uncaught.js';

/** Outermost first. Each is inside the one before it. */
const openScopes: (OpenScope & { readonly bodyName: string })[] = [];
let scopeCount = 0;

/** The runner's test in which the outermost scope has opened, if it is not a guarded one. */
let watch: TestWatch | undefined;

/** Room for the awaits between the body of a scope and a call deep inside it. */
const AWAIT_DEPTH = 200;

const ONE_AT_A_TIME = 'a browser cannot tell whose code is running, so a page has one clock at a time';

/** Whether the running code is known to be that of the innermost scope, rather than code that runs beside it. */
function isInside({ bodyName }: (typeof openScopes)[number]): boolean {
  return pageStorage.isExact || isInOwnTurn() || String(currentStack(AWAIT_DEPTH)).includes(bodyName);
}

function admit({ parent, trace, hasOwnClock, isPlaced }: Opening): void {
  endIfOutlived();
  const innermost = openScopes.at(-1);
  if (!innermost) {
    if (!hasOwnClock || !pageRunners.some((runner) => runner.isRunningConcurrently())) return;
    const fix = 'Fix: take `concurrent` off this test and its suite.';
    throw errorAt(trace, 'Error', `A concurrent test cannot have a virtual clock: ${ONE_AT_A_TIME}.\n${fix}`);
  }
  const isNested = parent === innermost.scope && (isPlaced || innermost.opening.isPlaced || isInside(innermost));
  if (isNested) return;
  const other = quoteCaller(innermost.opening.trace);
  const lines = [
    `Two clocks cannot run at once: ${ONE_AT_A_TIME}.`,
    other && `The one that is still running started at ${other}`,
    'Fix: await each withVirtualTime(), forAll() and explore() before you start the next.',
  ];
  throw errorAt(trace, 'Error', lines.filter(Boolean).join('\n'));
}

/** A run that its test has not waited for must not put the next test on its clock. */
function endIfOutlived(): void {
  const [outermost] = openScopes;
  if (!outermost || !watch?.hasNextBegun()) return;
  watch = undefined;
  const message = 'This call was still running when the next test began.\nFix: await it, or return it from the test.';
  outermost.abandon(errorAt(outermost.opening.trace, 'Error', message));
}

function enter(open: OpenScope): () => void {
  const isOutermost = openScopes.push({ ...open, bodyName: `whenreadyBody${++scopeCount}_` }) === 1;
  const ownWatch = isOutermost && !open.opening.isTest ? watchTest(open) : undefined;
  const stopTaking = open.onUncaught && takeUncaught(open.scope, open.onUncaught);
  open.scope.enter();
  return () => {
    openScopes.pop();
    if (isOutermost) watch = pageStorage.beforeRead = undefined;
    ownWatch?.stop();
    stopTaking?.();
    leaveContext();
  };
}

function watchTest(open: OpenScope): TestWatch | undefined {
  pageStorage.beforeRead = endIfOutlived;
  return (watch = pageRunners.map((runner) => runner.watchTest(() => open.abandon())).find(Boolean));
}

function runBody<T>(scope: Scope, body: () => T): Promise<Awaited<T>> {
  const name = openScopes.find((open) => open.scope === scope)?.bodyName ?? 'body';
  // An engine that lists the awaits behind the running code then shows this name inside the body.
  const named = { [name]: async (): Promise<Awaited<T>> => await body() };
  // In a box, since the storage would follow a promise.
  return scope.run(() => ({ outcome: (named[name] as () => Promise<Awaited<T>>)() })).outcome;
}

export const runtime: Runtime = {
  hasAsyncContext: false,
  admit,
  enter,
  runBody,
  bind: (callback) => callback,
  handleOf: ({ id }) => id,
  installForwarders() {
    forwardPage();
    watchListeners();
    for (const runner of pageRunners) runner.prepareForClock(services);
  },
};
