import { Error, Object } from '../../platform/builtins.js';
import { classNameOf, peek, unsupported } from '../../platform/index.js';
import { nodeFacts } from './facts.js';

/** node:test's internal `Test`, which suites and hooks extend. */
export interface NodeTest {
  readonly name: string;
  readonly parent: NodeTest | null;
  readonly subtests: readonly NodeTest[];
  readonly hooks: { after: unknown[]; readonly afterEach: readonly unknown[] };
  readonly abortController: AbortController;
  loc?: { file: string; line: number; column: number } | undefined;
  error: Error | null;
  passed: boolean;
  skipped: boolean;
  readonly timeout: number | null;
  readonly hookType?: string;
  readonly expectFailure?: unknown;
  readonly isTodo: boolean;
  /** Set from Node 22 on, for one that a pattern or an `only` rules out. */
  readonly filtered?: boolean;
  /** Set under `--test-rerun-failures` for a test that passed before, whose body does not run again. */
  readonly passedAttempt?: number;
  readonly mock?: { reset(): void } | null;
  start(...args: unknown[]): unknown;
  run(...args: unknown[]): Promise<void>;
  getRunArgs(): { readonly ctx: object };
  runHook(name: string, hookArguments: object): Promise<void>;
  runInAsyncScope(fn: unknown, self?: unknown, ...args: unknown[]): unknown;
  postRun(...args: unknown[]): void;
  fail(error: Error): void;
  skip(reason?: string): void;
}

/** The prototype of `Test`, from any async resource of that type. Nothing exports the class. */
export function testPrototypeOf(resource: object): NodeTest {
  let prototype: unknown = resource;
  do prototype = Object.getPrototypeOf(prototype);
  while (prototype && peek(peek(prototype, 'constructor'), 'name') !== 'Test');
  if (
    !['run', 'runHook', 'postRun', 'getRunArgs', 'fail', 'skip'].every(
      (name) => typeof peek(prototype, name) === 'function',
    )
  ) {
    throw unsupported("node:test's Test class", nodeFacts.supported);
  }
  return prototype as NodeTest;
}

export function titlesOf({ name, parent }: NodeTest): string[] {
  return parent ? [...titlesOf(parent), name] : [];
}

export function isHook(test: NodeTest): boolean {
  return classNameOf(test) === 'TestHook';
}

export function isSuite(test: NodeTest): boolean {
  return classNameOf(test) === 'Suite';
}

/** What the test threw. node:test wraps that in an error of its own. */
export function thrownBy({ error }: NodeTest): unknown[] {
  if (!error) return [];
  return [peek(error, 'code') === 'ERR_TEST_FAILURE' && typeof error.cause === 'object' ? error.cause : error];
}

/** `error` wrapped as node:test wraps what a body throws, which its reporters count on. */
export function asTestFailure(error: unknown): Error {
  const wrapper = new Error(String(peek(error, 'message') ?? error));
  return Object.assign(wrapper, { code: 'ERR_TEST_FAILURE', failureType: 'testCodeFailure', cause: error });
}

/** Does now what node:test does after the last hook. It is part of the teardown, and may be what stops the test's work. */
export function endTeardown({ abortController, mock }: NodeTest): void {
  abortController.abort();
  // Until it is read, the stack of the reason keeps our frames alive for as long as node:test keeps the test.
  peek(abortController.signal.reason, 'stack');
  mock?.reset();
}
