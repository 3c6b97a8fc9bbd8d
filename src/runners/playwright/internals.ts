// What we use of Playwright's own code in a worker. Up to 1.59 it has a file for each class, and since then a few bundles.
import { createRequire, existsSync, join } from '../../node/builtins.js';
import { Error } from '../../platform/builtins.js';
import { type Callable, type Location, peek } from '../../platform/index.js';
import { checkedVersion, installAdvice } from '../installation.js';
import { playwrightFacts } from './facts.js';
import type { WorkerEvents } from './messages.js';

export interface TestCase {
  readonly _requireFile: string;
  readonly retries: number;
  /** It begins with the file. */
  titlePath(): string[];
}

/** One stretch of code that Playwright times. */
export interface Runnable {
  /** A kind of hook or modifier, or `test` for the body and all that is around it. */
  readonly type: string;
  readonly location?: Location;
  /** A time limit other than the test's. */
  readonly slot?: object;
  /** Only the user's fixtures have a location. */
  readonly fixture?: { readonly title: string; readonly location?: Location };
}

export type RunWithTimeout = (this: TestInfo, runnable: Runnable, code: () => unknown) => Promise<void>;

export interface TestInfo {
  readonly testId: string;
  readonly retry: number;
  readonly repeatEachIndex: number;
  readonly timeout: number;
  status: 'passed' | 'failed' | 'timedOut' | 'skipped' | 'interrupted';
  expectedStatus: 'passed' | 'failed' | 'skipped';
  readonly errors: readonly object[];
  readonly project: { readonly name: string };
  readonly config: { readonly reporter: readonly (readonly [name: string])[] };
  readonly _stepMap: ReadonlyMap<string, { readonly category: string; readonly endWallTime?: number }>;
  _runWithTimeout: RunWithTimeout;
  _failWithError(error: unknown): void;
}

export interface FixtureRunner {
  readonly instanceForId: ReadonlyMap<
    string,
    { readonly _setupDescription: Runnable['fixture']; readonly registration: { readonly scope: string } }
  >;
  teardownScope(scope: string, testInfo: TestInfo, runnable: Runnable): Promise<void>;
}

export interface Worker {
  readonly _currentTest: TestInfo | null;
  readonly _fixtureRunner: FixtureRunner;
  _runTest(test: TestCase, ...others: unknown[]): Promise<void>;
  _runEachHooksForSuites(suites: unknown, type: string, ...others: unknown[]): Promise<void>;
  _stop(): Promise<void>;
  gracefullyClose(): Promise<void>;
  unhandledError(error: unknown): void;
  dispatchEvent<Name extends keyof WorkerEvents>(name: Name, params: WorkerEvents[Name]): void;
}

/** The client's end of the connection to Playwright's server, which runs in the same process. */
export interface Connection {
  onmessage(message: unknown): void;
  _createRemoteObject(...args: unknown[]): object;
}

export interface TestType {
  readonly test: { expect: Callable; step: Callable };
}

export interface Playwright {
  readonly folder: string;
  /** The base class of the worker, which is not exported itself. */
  readonly ProcessRunner: { readonly prototype: object };
  readonly Suite: { readonly prototype: { _addTest(test: TestCase): void } };
  readonly rootTestType: TestType;
  /** The module from which `@playwright/test` is going to take `expect`. */
  readonly expectModule: { exports: { readonly expect: Callable; readonly mergeExpects: Callable } };
  readonly connection: Connection;
  isLoadingTestFile(): boolean;
}

/** `folder` is that of the package `playwright`. */
export function loadPlaywright(folder: string): Playwright {
  checkedVersion(playwrightFacts, folder);
  const require = createRequire(join(folder, 'package.json'));
  const pathOf = (name: string): string => join(folder, 'lib', `${name}.js`);
  const bundle: unknown = existsSync(pathOf('common/index')) ? require(pathOf('common/index')) : undefined;
  const part = (name: string): unknown => (bundle ? peek(bundle, name) : require(pathOf(`common/${name}`)));
  const globals: unknown = require(pathOf(bundle ? 'globals' : 'common/globals'));
  require(pathOf('matchers/expect'));
  const found = {
    folder,
    ProcessRunner: peek(bundle ?? part('process'), 'ProcessRunner'),
    Suite: peek(part('test'), 'Suite'),
    rootTestType: peek(part('testType'), 'rootTestType'),
    expectModule: require.cache[pathOf('matchers/expect')],
    connection: peek(require('playwright-core'), '_connection'),
    isLoadingTestFile: peek(globals, 'currentlyLoadingFileSuite'),
  } as Playwright;
  requireMethods(found, 'ProcessRunner', 'isLoadingTestFile');
  requireMethods(found.Suite?.prototype, '_addTest');
  requireMethods(found.rootTestType?.test, 'expect', 'step');
  requireMethods(found.expectModule?.exports, 'expect', 'mergeExpects');
  requireMethods(found.connection, 'onmessage', '_createRemoteObject');
  if (require.cache[pathOf('index')])
    throw new Error(
      'whenready cannot guard this worker, since @playwright/test has been loaded ahead of it.\n' +
        'Fix: import that only from the config file and the tests, and not through NODE_OPTIONS.',
    );
  return found;
}

export function requireMethods(owner: unknown, ...names: string[]): void {
  const missing = names.find((name) => typeof peek(owner, name) !== 'function');
  if (missing)
    throw new Error(
      `whenready cannot guard this Playwright, which has no ${missing}.\n${installAdvice(playwrightFacts)}`,
    );
}
