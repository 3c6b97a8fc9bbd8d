// Jest's main process loads a `globalSetup` or a `globalTeardown`, and calls it, through one method of its transformer.
import { Map, Reflect } from '../../platform/builtins.js';
import { type Callable, forward } from '../../platform/index.js';
import { beginGlobal, expectExitAfterSetup, type GlobalPhase, pauseTracking, runGlobal } from '../session.js';
import { watchCommandsEnd } from './run-end.js';
import { watchTransforms } from './transforms.js';

/** The part of the global config, and of each project's, that names them. */
export interface GlobalHooks {
  readonly globalSetup?: string | undefined;
  readonly globalTeardown?: string | undefined;
}

const phases = new Map<string | undefined, GlobalPhase>();

export async function watchGlobalHooks(jestTransform: unknown, configs: readonly GlobalHooks[]): Promise<void> {
  for (const { globalSetup, globalTeardown } of configs)
    phases.set(globalTeardown, 'teardown').set(globalSetup, 'setup');
  forward<Callable>(await watchTransforms(jestTransform), 'requireAndTranspileModule', { apply });
  watchCommandsEnd(expectExitAfterSetup);
}

function apply(load: Callable, self: unknown, args: [file: string, call?: Callable, ...rest: unknown[]]): unknown {
  const [file, call, ...rest] = args;
  const phase = phases.get(file);
  if (!phase || !call) return Reflect.apply(load, self, args);
  const importing = beginGlobal(phase, 'loading');
  const watchedCall = (...exported: unknown[]): unknown => runGlobal(phase, call, undefined, exported);
  const result = Reflect.apply(load, self, [file, watchedCall, ...rest]) as Promise<unknown>;
  result.then(pauseTracking, () => importing?.end());
  return result;
}
