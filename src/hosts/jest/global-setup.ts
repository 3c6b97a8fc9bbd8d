// Jest's main process loads a `globalSetup` or a `globalTeardown`, and calls it, through one method of its transformer.
import '../traits.js';
import { GLOBAL_SETUP, GLOBAL_TEARDOWN } from '../../guard/hangs/exit-report.js';
import { beginGlobalImport, expectExitAfterSetup, pauseTracking, runGlobal } from '../../guard/hangs/global-setup.js';
import { Map, Reflect } from '../../runtime/builtins.js';
import { type Callable, forward } from '../../runtime/index.js';
import { watchCommandsEnd } from './run-end.js';
import { watchTransforms } from './transforms.js';

/** The part of the global config, and of each project's, that names them. */
export interface GlobalHooks {
  readonly globalSetup?: string | undefined;
  readonly globalTeardown?: string | undefined;
}

const labels = new Map<string | undefined, string>();

export async function watchGlobalHooks(jestTransform: unknown, configs: readonly GlobalHooks[]): Promise<void> {
  for (const { globalSetup, globalTeardown } of configs)
    labels.set(globalTeardown, GLOBAL_TEARDOWN).set(globalSetup, GLOBAL_SETUP);
  forward<Callable>(await watchTransforms(jestTransform), 'requireAndTranspileModule', { apply });
  watchCommandsEnd(expectExitAfterSetup);
}

function apply(load: Callable, self: unknown, args: [file: string, call?: Callable, ...rest: unknown[]]): unknown {
  const [file, call, ...rest] = args;
  const label = labels.get(file);
  if (!label || !call) return Reflect.apply(load, self, args);
  const importing = beginGlobalImport(label);
  const watchedCall = (...exported: unknown[]): unknown => runGlobal(label, call, undefined, exported);
  const result = Reflect.apply(load, self, [file, watchedCall, ...rest]) as Promise<unknown>;
  result.then(pauseTracking, () => importing?.end());
  return result;
}
