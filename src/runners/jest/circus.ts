import { Array, Error, Promise, Reflect } from '../../platform/builtins.js';
import { peek } from '../../platform/index.js';
import type { JestExpect } from './expect.js';
import { jestFacts } from './facts.js';

/** What the host, which runs outside, needs from a test file's sandbox. */
export interface Sandbox {
  readonly realm: typeof globalThis;
  readonly expect: JestExpect;
  readonly createRequire: (path: string) => (id: string) => unknown;
}

export type TestBody = (this: unknown, done?: (error?: unknown) => void) => unknown;

export interface CircusBlock {
  readonly name: string;
  readonly parent?: CircusBlock;
  /** A suite has these. */
  readonly children?: CircusBlock[];
}

export interface CircusTest extends CircusBlock {
  fn: TestBody;
  errors: unknown[];
  status?: string | null;
  readonly asyncError: Error;
  readonly concurrent: boolean;
  readonly failing: boolean;
  readonly invocations: number;
  readonly timeout?: number;
}

export interface CircusHook {
  fn: TestBody;
  readonly type: string;
  readonly timeout?: number;
  readonly asyncError: Error;
}

/** The jest-circus events that the host acts on. */
export type CircusEvent =
  | { readonly name: 'add_test'; readonly asyncError: Error }
  | { readonly name: 'hook_start' | 'hook_success'; readonly hook: CircusHook; readonly test?: CircusTest }
  | { readonly name: 'test_started' | 'test_fn_start' | 'test_fn_success' | 'test_done'; readonly test: CircusTest }
  | { readonly name: 'test_fn_failure'; readonly test: CircusTest; error: unknown }
  | { readonly name: 'hook_failure'; readonly hook: CircusHook; readonly test?: CircusTest; error: unknown }
  | { readonly name: 'run_start' | 'run_finish' };

export interface CircusState {
  readonly currentlyRunningTest?: CircusTest | null;
  readonly rootDescribeBlock: CircusBlock;
  readonly testTimeout: number;
  readonly unhandledErrors: unknown[];
  readonly describeRetryOptions?: WeakMap<CircusBlock, unknown>;
}

export type CircusHandler = (event: CircusEvent, state: CircusState) => Promise<void> | void;

/** The key under which a sandbox's global object has circus's event handlers. */
export const HANDLERS = Symbol.for('EVENT_HANDLERS');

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

function handlersIn(realm: object): CircusHandler[] {
  const handlers = (realm as Record<symbol, unknown>)[HANDLERS];
  if (!Array.isArray(handlers) || handlers.length < CORE_HANDLERS) {
    throw new Error(
      `whenready cannot find jest-circus's event handlers. It supports ${jestFacts.supported}, with their default testRunner.\nFix: load it through setupFilesAfterEnv, since setupFiles run before Jest has set those up.`,
    );
  }
  return handlers as CircusHandler[];
}

function expectStateIn(realm: object): { testPath?: string; currentTestIdentity?: () => CircusTest | undefined } {
  return peek(peek(realm, Symbol.for('$$jest-matchers-object')), 'state') ?? {};
}

export function testPathIn(realm: object): string | undefined {
  return expectStateIn(realm).testPath;
}

/** The test whose hook is running. Concurrent tests share their hooks, and only `expect` tells them apart. */
export function testOfRunningHook(realm: object, state: CircusState): CircusTest | undefined {
  return expectStateIn(realm).currentTestIdentity?.() ?? state.currentlyRunningTest ?? undefined;
}

export function testsIn(block: CircusBlock): CircusTest[] {
  return block.children?.flatMap(testsIn) ?? [block as CircusTest];
}

export function titlesOf({ name, parent }: CircusBlock): string[] {
  return parent?.parent ? [...titlesOf(parent), name] : [name];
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
