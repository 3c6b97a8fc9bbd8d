// What Mocha does not time: the loading of files, the wait for `run()` under `--delay`, and global fixtures.
import { nativeRequire } from '../../node/index.js';
import { Object } from '../../platform/builtins.js';
import { type Callable, forward } from '../../platform/index.js';
import { hideCommand } from '../environment.js';
import { beginLoading, expectExit, runGlobal, untimedRun } from '../session.js';
import type { Mocha, MochaOptions, MochaRunner } from './internals.js';

export function watchGlobalFixtures({ prototype }: Mocha): void {
  for (const [method, phase] of Object.entries({ runGlobalSetup: 'setup', runGlobalTeardown: 'teardown' } as const))
    forward<Callable>(prototype, method, { apply: (run, self, args) => runGlobal(phase, run, self, args) });
}

/** For the other files of `--require`. A script that drives Mocha itself may never get to a run. */
export function beginRequiredFiles(): void {
  const isCommand = Object.keys(nativeRequire.cache).some((file) => /[\\/]cli[\\/]run-helpers\.c?js$/.test(file));
  if (isCommand) beginLoading('the required files', globalThis);
}

/** Calls `load`, which loads the test files of `mocha`. */
export function watchLoading({ suite, options }: Mocha['prototype'], load: () => Promise<void>): Promise<void> {
  // Any of the files may be the one that is to call `run()`.
  if (options.delay) beginLoading('the test files', globalThis, 'the wait for run() under --delay');
  const onFile = (_realm: unknown, file: string): unknown => options.delay || beginLoading(file, globalThis);
  // A file may start a child as it loads. The main process of `--parallel` loads none.
  hideCommand();
  const end = (hasFailed: boolean): void => {
    suite.removeListener('pre-require', onFile);
    if (hasFailed || !options.delay) untimedRun()?.end(hasFailed);
  };
  suite.on('pre-require', onFile);
  const loading = load();
  loading.then(
    () => end(false),
    () => end(true),
  );
  return loading;
}

/** Calls `start`, which starts a run. */
export function watchStart({ delay, parallel, watch }: MochaOptions, start: () => MochaRunner): MochaRunner {
  if (!delay || parallel) untimedRun()?.end();
  const runner = start();
  if (delay) runner.prependListener('start', () => untimedRun()?.end());
  // This process runs no test, but it has run the required files and the global fixtures.
  if (parallel && !watch) runner.prependListener('end', () => expectExit());
  return runner;
}
