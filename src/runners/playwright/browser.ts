// Observes the calls of pages, locators and their kin, and keeps the traffic of Playwright's connection out of the tests.
import type { TrackedScope } from '../../node/scope/tracked-scope.js';
import type { Job, Outlook } from '../../node/work/job.js';
import { Object, Reflect, Set, WeakSet } from '../../platform/builtins.js';
import { afterEachCall, type Callable, catchingFaults, peek } from '../../platform/index.js';
import { outsideScope } from '../../scope/index.js';
import type { CallKind } from './call.js';
import { currentCalls } from './calls.js';
import type { Connection } from './internals.js';
import type { Wrap } from './wrapper.js';

/** The types of objects whose calls are actions, and those whose promises are only followed as values. */
const ACTING = /^(?:Page|Frame|ElementHandle|APIRequestContext)$/;
const OTHERS = /^(?:BrowserContext|Request|Response|JSHandle)$/;

/** Calls that only set a page up or close it. The connection keeps their order, so they do their job with no `await`. */
const TAKES_EFFECT_IN_ORDER =
  /^(?:(?:un)?route\w*|addInitScript|expose\w+|\w+LocatorHandler|set(?:ExtraHTTPHeaders|ViewportSize)|emulateMedia|install|set\w+Time|close|pause|dispose)$/;

interface Page {
  readonly clock: object;
  readonly keyboard: object;
  readonly mouse: object;
  readonly touchscreen: object;
  locator(selector: string): object;
  isClosed(): boolean;
}

const observedClasses = new WeakSet<object>();
const pages = new Set<Page>();
let onNewPage: (() => void) | undefined;

export function observeBrowser(connection: Connection, wrap: Wrap): void {
  // The server, with the browser's process, its pipes and all their timers, works for no test.
  const send = connection.onmessage;
  connection.onmessage = (message) => outsideScope(() => send.call(connection, message));
  // No class is exported, so each is met through its first object.
  afterEachCall(Object.getPrototypeOf(connection) as object, '_createRemoteObject', (_connection, made: object) =>
    catchingFaults(() => observeObject(made, wrap)),
  );
}

function observeObject(made: object, wrap: Wrap): void {
  const type = String(peek(made, '_type'));
  if (!ACTING.test(type) && !OTHERS.test(type)) return;
  const isFirst = observeClassOf(made, type, wrap);
  if (type !== 'Page') return;
  const page = made as Page;
  const parts = isFirst ? [page.locator('html'), page.clock, page.keyboard, page.mouse, page.touchscreen] : [];
  for (const part of parts) observeClassOf(part, 'Part', wrap);
  pages.add(page);
  onNewPage?.();
}

/** Gives whether the class is new. The `type` of a locator and the other parts of a page is `Part`. */
function observeClassOf(instance: object, type: string, wrap: Wrap): boolean {
  const prototype = Object.getPrototypeOf(instance) as object;
  if (observedClasses.has(prototype)) return false;
  observedClasses.add(prototype);
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (typeof value !== 'function' || /^(?:_|constructor$|getBy|locator$)/.test(name)) continue;
    const kind = kindOf(type, name);
    const observed = wrap(value as Callable, (above) => currentCalls()?.begin(kind, name, above));
    Reflect.set(prototype, name, observed);
  }
  return true;
}

function kindOf(type: string, method: string): CallKind {
  if (method.startsWith('waitFor')) return 'wait';
  if (OTHERS.test(type) || TAKES_EFFECT_IN_ORDER.test(method)) return 'other';
  // A locator has to find its element first, and the next call may overtake it.
  return method === 'evaluate' && type !== 'Part' ? 'script' : 'action';
}

/**
 * The open pages as one job of a test. Like an idle socket, they may call a listener at any time, which a hold and a hang
 * report have to know. It ends with the test's teardown, and so is never a leak.
 */
export class BrowserWork {
  #hasEnded = false;
  #job: Job | undefined;

  constructor(scope: TrackedScope) {
    const outlook = (): Outlook => (this.#hasEnded ? 'done' : 'open');
    onNewPage = () => {
      this.#job ??= { name: 'an open page', kind: 'peer', isReferenced: true, origin: undefined, outlook };
      scope.work.add(this.#job);
    };
    for (const page of pages) if (page.isClosed()) pages.delete(page);
    if (pages.size > 0) onNewPage();
  }

  end(): void {
    this.#hasEnded = true;
    onNewPage = undefined;
  }
}
