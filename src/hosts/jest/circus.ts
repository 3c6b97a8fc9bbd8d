import { Array, Promise, Reflect } from '../../runtime/builtins.js';
import { nativeRequire, unsupported } from '../../runtime/index.js';
import { supported } from '../supported.js';

export type TestBody = (this: unknown, done?: (error?: unknown) => void) => unknown;

export interface CircusBlock {
  readonly name: string;
  readonly parent?: CircusBlock;
}

export interface CircusTest extends CircusBlock {
  fn: TestBody;
  errors: unknown[];
  status?: string | null;
  readonly asyncError: Error;
  readonly failing: boolean;
  readonly invocations: number;
}

/** The jest-circus events that the host acts on. */
export type CircusEvent =
  | { readonly name: 'add_test'; readonly asyncError: Error }
  | { readonly name: 'hook_start'; readonly hook: { fn: TestBody; readonly type: string } }
  | { readonly name: 'test_started' | 'test_fn_start' | 'test_fn_success' | 'test_done'; readonly test: CircusTest }
  | { readonly name: 'test_fn_failure'; readonly test: CircusTest; readonly error: unknown }
  | { readonly name: 'hook_failure'; readonly error: unknown }
  | { readonly name: 'run_finish' };

export interface CircusState {
  readonly currentlyRunningTest?: CircusTest | null;
  readonly testTimeout: number;
  readonly unhandledErrors: unknown[];
  readonly describeRetryOptions?: WeakMap<CircusBlock, unknown>;
}

export type CircusHandler = (event: CircusEvent, state: CircusState) => Promise<void> | void;

/** circus's own three handlers: its state, the format of `node:assert` errors, and `expect`'s final checks. */
const CORE_HANDLERS = 3;

/**
 * Calls `onEvent` ahead of every event handler, and `onTestDone` between circus's own and those that report.
 * `addEventHandler` could only append, and reporters would then hear of a pass before we fail the test. They share the
 * places of circus's handlers, since a place of its own would cost each an `await` on every event.
 */
export function addCircusHandlers(
  realm: object,
  onEvent: CircusHandler,
  onTestDone: (test: CircusTest, state: CircusState) => Promise<void>,
): void {
  const handlers = handlersIn(realm);
  const [first, last] = [handlers[0], handlers[CORE_HANDLERS - 1]] as [CircusHandler, CircusHandler];
  // Circus does not await the events of a file that is loading, so neither handler may always give a promise.
  handlers[0] = (event, state) => onEvent(event, state)?.then(() => first(event, state)) ?? first(event, state);
  handlers[CORE_HANDLERS - 1] = (event, state) => {
    const result = last(event, state);
    return event.name === 'test_done' ? Promise.resolve(result).then(() => onTestDone(event.test, state)) : result;
  };
}

/** A function that gives the file's timeout, which circus shows to nothing but its handlers. */
export function watchTimeout(realm: object): () => number {
  let state: CircusState | undefined;
  handlersIn(realm).push((_event, current) => void (state = current));
  return () => state?.testTimeout ?? Infinity;
}

/** Before 30.2, circus starts all the concurrent tests of a file at once, ahead of the `beforeAll` of their suites. */
export function runsConcurrentTestsInPlace(): boolean {
  try {
    return !/^30\.[01]\./.test((nativeRequire('jest/package.json') as { version: string }).version);
  } catch {
    // With no version to go by, running in order is the safe choice.
    return false;
  }
}

function handlersIn(realm: object): CircusHandler[] {
  const handlers = (realm as Record<symbol, unknown>)[Symbol.for('EVENT_HANDLERS')];
  if (!Array.isArray(handlers) || handlers.length < CORE_HANDLERS) {
    throw unsupported("jest-circus's event handlers", `${supported.jest.text}, set up through setupFilesAfterEnv`);
  }
  return handlers as CircusHandler[];
}

/** The test whose hook is running. Concurrent tests share their hooks, and only `expect` tells them apart. */
export function testOfRunningHook(realm: object, state: CircusState): CircusTest | undefined {
  const matchers = (realm as Record<symbol, unknown>)[Symbol.for('$$jest-matchers-object')] as
    { state?: { currentTestIdentity?: () => CircusTest | undefined } } | undefined;
  return matchers?.state?.currentTestIdentity?.() ?? state.currentlyRunningTest ?? undefined;
}

export function fullNameOf({ name, parent }: CircusBlock): string {
  return parent?.parent ? `${fullNameOf(parent)} ${name}` : name;
}

/** Whether circus may run a test again that has just ended. */
export function mayRunAgain(test: CircusTest, state: CircusState, realm: object): boolean {
  const hasRetriesLeft = test.invocations <= Number(Reflect.get(realm, Symbol.for('RETRY_TIMES')));
  return (test.errors.length > 0 && hasRetriesLeft) || isInRetriedSuite(test, state);
}

/** Whether a suite around `block` may be run again as a whole, with the tests that have passed. */
function isInRetriedSuite({ parent }: CircusBlock, state: CircusState): boolean {
  return parent !== undefined && (state.describeRetryOptions?.has(parent) === true || isInRetriedSuite(parent, state));
}

/** Jest takes a global that is assigned after set-up for the test's own, and empties it when the file ends. */
export function protectFromTeardown(value: object): void {
  Reflect.defineProperty(value, Symbol.for('$$jest-protect-from-deletion'), { value: [], configurable: true });
}
