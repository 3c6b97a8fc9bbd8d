import type { TrackedScope } from '../../node/scope/tracked-scope.js';
import { WeakMap } from '../../platform/builtins.js';
import { afterEachCall, captureTrace, type Trace } from '../../platform/index.js';
import { type HookRun, registeredAt, session } from '../session.js';
import type { Mocha, MochaRunnable } from './internals.js';

const traces = new WeakMap<MochaRunnable, Trace>();

/** Mocha keeps no line of a hook. */
export function noteHookSites({ Suite }: Mocha): void {
  afterEachCall(Suite.prototype, '_createHook', function onHook(_suite, hook: MochaRunnable) {
    traces.set(hook, captureTrace(onHook, 8));
  });
}

/** `scope` is that of the test, for a hook that runs around each. */
export function startHook(
  hook: MochaRunnable,
  scope: TrackedScope | undefined,
  guardsAll: boolean,
): HookRun | undefined {
  const [, when = 'before', which] = /^"(before|after) (all|each)"/.exec(hook.title) ?? [];
  const kind = which === 'each' ? `${when}Each` : when;
  const options = { kind, realm: globalThis, takesDone: hook.async > 0, timeout: () => hook.timeout() };
  return session.openHook(scope, guardsAll, { ...options, ...registeredAt(traces.get(hook)) });
}
