import { createRequire, join, process } from '../../node/builtins.js';
import { mainProcess, nativeRequire, printToStderr } from '../../node/index.js';
import { Object } from '../../platform/builtins.js';
import { type Callable, classNameOf, isError, peek, unsupported } from '../../platform/index.js';
import { checkedVersion } from '../installation.js';
import { mochaFacts } from './facts.js';

export type Done = (error?: unknown, suite?: unknown) => void;

export interface MochaSuite {
  readonly parent?: MochaSuite;
  readonly tests: MochaRunnable[];
  readonly suites: MochaSuite[];
  addTest(test: MochaRunnable): unknown;
  getHooks(name: string): readonly unknown[];
}

/** A test or a hook. */
export interface MochaRunnable {
  readonly type: string;
  readonly title: string;
  readonly file?: string;
  /** How many parameters its function has. One is `done`. */
  readonly async: number;
  readonly parent?: MochaSuite;
  fn: (this: unknown, ...args: unknown[]) => unknown;
  pending: boolean;
  state?: string | undefined;
  err?: unknown;
  callback: Done;
  run(done: Done): void;
  fullTitle(): string;
  titlePath(): string[];
  timeout(): number;
  retries(): number;
  currentRetry(): number;
  retriedTest(): MochaRunnable | undefined;
}

export interface MochaOptions {
  readonly parallel?: boolean;
  readonly isWorker?: boolean;
  readonly watch?: boolean;
  readonly delay?: boolean;
  readonly reporter?: unknown;
}

export interface MochaRunner {
  readonly test?: MochaRunnable;
  readonly suite: MochaSuite;
  readonly state: string;
  readonly _opts?: { readonly cleanReferencesAfterRun?: boolean; readonly dryRun?: boolean };
  currentRunnable?: MochaRunnable;
  readonly allowUncaught?: boolean;
  readonly checkLeaks?: boolean;
  readonly unhandled?: unknown;
  failures: number;
  checkGlobals(runnable?: MochaRunnable): void;
  _uncaught(error: unknown): void;
  run(done: unknown, settings?: { readonly options?: MochaOptions }): unknown;
  prependListener(event: string, listener: (test: MochaRunnable) => void): unknown;
  runSuite(suite: MochaSuite, done: Done): void;
  runTest(done: Done): void;
  hookDown(name: string, done: Done): void;
  hookUp(name: string, done: Done): void;
  fail(test: MochaRunnable, error: unknown, force?: boolean): void;
}

export interface Mocha {
  readonly prototype: {
    readonly files: readonly string[];
    readonly options: MochaOptions;
    readonly suite: NodeJS.EventEmitter;
    bail(isOn: boolean): unknown;
    reporter(name: string): unknown;
    loadFilesAsync(...args: unknown[]): Promise<void>;
    run(...args: unknown[]): MochaRunner;
  };
  readonly Runner: { readonly prototype: MochaRunner };
  readonly Runnable: { readonly prototype: MochaRunnable };
  readonly Suite: { readonly prototype: MochaSuite };
  readonly it: Callable;
  readonly describe: Callable;
  readonly before: Callable;
  readonly after: Callable;
}

/** The Mocha that is running, which need not be the one that resolves from this package. */
export function runningMocha(): Mocha {
  const loaded = Object.keys(nativeRequire.cache).find((file) => /[\\/]lib[\\/]mocha\.c?js$/.test(file));
  // A script that drives Mocha itself may load us first. Mocha 12 is then an ES module, whose default is the class.
  const file = loaded ?? createRequire(join(process.cwd(), 'package.json')).resolve('mocha');
  checkVersion(join(file, loaded ? '../..' : '..'));
  const module: unknown = nativeRequire(file);
  const mocha = (typeof module === 'function' ? module : peek(module, 'default')) as Partial<Mocha>;
  const runner = mocha.Runner?.prototype as Partial<MochaRunner> | undefined;
  if (!runner?.runTest || !runner.hookDown || !runner.hookUp || !runner._uncaught || !mocha.Runnable || !mocha.Suite) {
    throw unsupported("Mocha's Runner", mochaFacts.supported);
  }
  return mocha as Mocha;
}

function checkVersion(folder: string): void {
  try {
    checkedVersion(mochaFacts, folder);
  } catch (error) {
    // Mocha 7 crashes on an error from `--require` before it has shown it.
    printToStderr(`whenready: ${(error as Error).message}`);
    throw error;
  }
}

export function isTimeout(thrown: unknown): thrown is Error {
  return isError(thrown) && /^Timeout of \d+ms exceeded/.test(String(peek(thrown, 'message')));
}

/** Whether `thrown` comes from `this.skip()`. Its class is not exported, and has had two names. */
export function isSkip(thrown: unknown): boolean {
  return /^Pending(?:Error)?$/.test(classNameOf(thrown)) && /skip; aborting/.test(String(peek(thrown, 'message')));
}

/** A runner's listener only passes a rejection on to the others, and Mocha 12 has no other. */
export function dropsRejections({ unhandled }: MochaRunner): boolean {
  const listeners = mainProcess.listeners('unhandledRejection');
  return listeners.length === 1 && listeners[0] === unhandled;
}
